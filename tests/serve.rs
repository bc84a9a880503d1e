//! `flowtwin serve`, over HTTP. The page itself is tested in `tests/browser`.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::process::{Child, Command, Stdio};

use serde_json::{Value, json};

use crate::compare::office;
use crate::designs::loans;
use crate::harness::Scratch;

struct Workbench {
    process: Child,
    host: String,
    token: String,
}

struct Reply {
    status: u16,
    head: String,
    body: String,
}

impl Workbench {
    fn start(scratch: &Scratch, arguments: &str) -> Self {
        Self::spawn(scratch.command(format!("serve --no-open {arguments}").split(' ')))
    }

    fn spawn(mut command: Command) -> Self {
        let mut process = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let mut address = String::new();
        BufReader::new(process.stdout.take().unwrap()).read_line(&mut address).unwrap();
        let parts = Vec::from_iter(address.trim().split('/').map(str::to_owned));
        let mut workbench = Self { process, host: String::new(), token: String::new() };
        assert!(address.starts_with("http://127.0.0.1:"), "{address}");
        (workbench.host, workbench.token) = (parts[2].clone(), parts[3].clone());
        workbench
    }

    fn send(&self, line: &str, headers: &[String], body: &str) -> Reply {
        let headers = String::from_iter(headers.iter().map(|header| format!("{header}\r\n")));
        let length = body.len();
        let request = format!(
            "{line} HTTP/1.1\r\n{headers}Content-Length: {length}\r\nConnection: close\r\n\r\n{body}"
        );
        let (mut stream, mut reply) = (TcpStream::connect(&self.host).unwrap(), String::new());
        // A refusal may close the connection before all is sent.
        _ = stream.write_all(request.as_bytes());
        _ = stream.read_to_string(&mut reply);
        let (head, body) = reply.split_once("\r\n\r\n").unwrap();
        Reply { status: head[9..12].parse().unwrap(), head: head.to_owned(), body: body.to_owned() }
    }

    fn get(&self, path: &str) -> Reply {
        self.send(&format!("GET /{}/{path}", self.token), &[format!("Host: {}", self.host)], "")
    }

    fn post(&self, path: &str, body: &Value) -> Reply {
        let headers = [format!("Host: {}", self.host), "Content-Type: application/json".to_owned()];
        self.send(&format!("POST /{}/{path}", self.token), &headers, &body.to_string())
    }

    fn ask(&self, question: &Value) -> Value {
        self.post("questions", question).json()["number"].take()
    }

    /// The last answer to a question, or its error.
    fn outcome(&self, number: &Value) -> Result<Value, String> {
        loop {
            let mut status = self.get(&format!("questions/{number}?after={}", u32::MAX)).json();
            match status["state"].as_str().unwrap() {
                "working" => {}
                "done" => return Ok(self.get(&format!("questions/{number}")).json()["answer"].take()),
                "failed" => return Err(status["error"].take().as_str().unwrap().to_owned()),
                other => return Err(other.to_owned()),
            }
        }
    }

    fn answer(&self, question: &Value) -> Result<Value, String> {
        self.outcome(&self.ask(question))
    }

    /// Saves what the page offers for download, and runs the command that it shows.
    fn repeat(&self, scratch: &Scratch, question: &Value, answer: &Value) -> Value {
        for file in self.post("scenario-files", &question["scenarios"]).json().as_array().unwrap() {
            scratch.write(file["name"].as_str().unwrap(), file["text"].as_str().unwrap());
        }
        scratch.write("model.json", self.get("downloads/model").body);
        scratch.write("settings.toml", self.get("downloads/settings").body);
        let command = answer["command"].as_str().unwrap().strip_prefix("flowtwin ").unwrap();
        scratch.run(&format!("{command} --json")).json()
    }
}

impl Drop for Workbench {
    fn drop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
    }
}

impl Reply {
    #[track_caller]
    fn json(&self) -> Value {
        assert_eq!(self.status, 200, "{}", self.body);
        serde_json::from_str(&self.body).unwrap()
    }

    #[track_caller]
    fn is_refusal(&self, status: u16, cause: &str) {
        assert!(self.status == status && self.body.contains(cause), "{}: {}", self.status, self.body);
    }
}

fn comparing(scenario: Value) -> Value {
    json!({ "kind": "compare", "model": 1, "scenarios": [scenario] })
}

fn with_claims() -> Scratch {
    let scratch = Scratch::new();
    scratch.copy("sample-logs/claims.csv", "log.csv");
    scratch.copy("sample-logs/claims.toml", "claims.toml");
    scratch
}

#[test]
fn nothing_is_served_without_the_token() {
    let scratch = office();
    let (own, other) = (Workbench::start(&scratch, "office.toml"), Workbench::start(&scratch, "office.toml"));
    assert!(own.token.len() >= 32 && own.token != other.token);
    let host = [format!("Host: {}", own.host)];
    for start in ["", "/", &format!("/{}", other.token), &format!("/{}", &own.token[..31])] {
        for path in ["/", "/state", "/assets/main.js", "/downloads/model", "/questions/1"] {
            own.send(&format!("GET {start}{path}"), &host, "").is_refusal(403, "token");
        }
        own.send(&format!("POST {start}/questions"), &host, "{}").is_refusal(403, "token");
    }
    assert_eq!(own.get("state").json()["title"], "office.toml");
}

#[test]
fn other_hosts_and_origins_are_refused_even_with_the_token() {
    let workbench = Workbench::start(&office(), "office.toml");
    let (line, host) = (format!("GET /{}/state", workbench.token), format!("Host: {}", workbench.host));
    let elsewhere = host.replace("127.0.0.1", "elsewhere.example");
    for hosts in
        [vec![], vec![elsewhere.clone()], vec!["Host: 127.0.0.1".into()], vec![host.clone(), elsewhere]]
    {
        workbench.send(&line, &hosts, "").is_refusal(403, "host");
    }
    let from = |origin: &str| workbench.send(&line, &[host.clone(), format!("Origin: {origin}")], "");
    for origin in
        ["http://elsewhere.example", "null", "http://127.0.0.1", &format!("https://{}", workbench.host)]
    {
        from(origin).is_refusal(403, "origin");
    }
    assert_eq!(from(&format!("http://{}", workbench.host)).status, 200);
}

#[test]
fn every_reply_forbids_inline_script_and_caching() {
    let workbench = Workbench::start(&office(), "office.toml");
    for reply in [workbench.get(""), workbench.get("absent"), workbench.send("GET /", &[], "")] {
        assert!(reply.head.contains("content-security-policy: default-src 'none'; script-src 'self';"));
        assert!(reply.head.contains("cache-control: no-store") && !reply.head.contains("access-control"));
    }
}

#[test]
fn no_request_can_name_a_file_or_undo_pseudonyms() {
    let scratch = with_claims();
    let workbench = Workbench::start(&scratch, "log.csv --pseudonymise");
    for path in ["assets/log.csv", "assets/..%2Flog.csv", "../log.csv", "downloads/log.csv"] {
        assert!([400, 404].contains(&workbench.get(path).status), "{path}");
    }
    for option in ["part", "settings", "pseudonymise", "max_unpacked_mb"] {
        let question = json!({ "kind": "read", "reading": { option: ["false"] } });
        workbench.post("questions", &question).is_refusal(422, "cannot be set");
    }
    let log = workbench.answer(&json!({ "kind": "read", "reading": { "from": ["2024-02-01"] } })).unwrap();
    assert!(log.to_string().contains("Person 1") && !log.to_string().contains("Clerk 1"));
}

#[test]
fn large_requests_and_requests_for_much_work_are_refused() {
    let workbench = Workbench::start(&office(), "office.toml");
    workbench.post("questions", &comparing(json!({ "name": "x".repeat(270_000) }))).is_refusal(413, "limit");
    let many = Vec::from_iter((0..7).map(|number| json!({ "name": number.to_string() })));
    for (question, cause) in [
        (comparing(json!({ "name": "x", "arrival_factor": 1000 })), "from 0.1 to 5"),
        (comparing(json!({ "name": "x", "teams": { "Clerk": { "size": 1_000_000 } } })), "to 2000"),
        (comparing(json!({ "name": "x", "service_time_factor": { "Pay": 1e9 } })), "from 0 to 10"),
        (comparing(json!({ "name": "x", "set": { "resources.Clerk.count": 1_000_000 } })), "unknown field"),
        (json!({ "kind": "compare", "model": 1, "scenarios": many }), "at most 6"),
        (json!({ "kind": "compare", "model": 1, "scenarios": [], "replications": 9999 }), "unknown field"),
        (json!({ "kind": "forecast", "model": 1, "scenarios": [], "horizon_days": 9999 }), "1 to 365 days"),
    ] {
        workbench.post("questions", &question).is_refusal(422, cause);
    }
}

#[test]
fn a_run_that_outgrows_the_limits_is_given_up() {
    let scratch = Scratch::new();
    // Once nobody leaves at the first step, each case holds a thousand items that are never done in time.
    scratch.write(
        "model.toml",
        "format_version = 1
        arrivals.gap = { type = 'exponential', mean = '1h' }
        net.start = 'Open'
        net.tasks.Open.next = [{ to = 'Close', probability = 0.999999 }, { to = 'File' }]
        net.tasks.Close = {}
        net.tasks.File.instances.count = { value = 1000 }
        activities.Open.service = { type = 'fixed', value = '1s' }
        activities.Close.service = { type = 'fixed', value = '1s' }
        activities.File = { roles = ['Clerk'], service = { type = 'fixed', value = '1h' } }
        resources.Eve.roles = ['Clerk']",
    );
    let workbench = Workbench::start(&scratch, "model.toml");
    let flood = comparing(json!({ "name": "flood", "routing_factor": { "Open": { "Close": 0 } } }));
    let error = workbench.answer(&flood).unwrap_err();
    assert!(error.contains("The workbench keeps to this limit"), "{error}");
}

#[test]
fn a_newer_question_cancels_the_older_and_is_answered_as_compare_does() {
    let scratch = with_claims();
    let workbench = Workbench::start(&scratch, "claims.toml");
    let older = workbench.ask(&comparing(json!({ "name": "busy", "arrival_factor": 2 })));
    let question = comparing(json!({
        "name": "All at once",
        "arrival_factor": 1.1,
        "teams": { "Assessor": { "size": 4, "hours_factor": 1.1 } },
        "service_time_factor": { "Decide": 0.8 },
        "outside_wait_factor": { "Assess damage": 0.5 },
        "routing_factor": { "Assess damage": { "Request documents": 0.5 } },
        "automate": ["Register"],
        "skip": ["Check policy"],
    }));
    let answer = workbench.answer(&question).unwrap();
    assert_eq!(workbench.outcome(&older), Err("cancelled".to_owned()));
    let teams = workbench.get("state").json()["model"]["outline"]["teams"].take();
    assert_eq!(teams.as_array().unwrap().len(), 3);
    for team in teams.as_array().unwrap() {
        let as_is = &answer["figures"]["scenarios"][0];
        assert_eq!(team["size"], as_is["headcount_by_team"][team["name"].as_str().unwrap()]);
    }
    assert_eq!(answer["command"], "flowtwin compare claims.toml all-at-once.toml");
    assert_eq!(answer["figures"], workbench.repeat(&scratch, &question, &answer));
}

#[test]
fn short_runs_give_no_figures_for_a_team_near_its_limit() {
    let scratch = Scratch::new();
    // So many cases are in progress that runs are long. The clerk is at 50% of her capacity.
    scratch.write(
        "model.toml",
        "format_version = 1
        arrivals.gap = { type = 'exponential', mean = '1h' }
        net = { start = 'Post', tasks.Post.next = [{ to = 'File' }], tasks.File = {} }
        activities.Post.service = { type = 'fixed', value = '10d' }
        activities.File = { roles = ['Clerk'], service = { type = 'exponential', mean = '30m' } }
        resources.Eve.roles = ['Clerk']",
    );
    let workbench = Workbench::start(&scratch, "model.toml");
    for factor in [1.2, 2.4] {
        let number = workbench.ask(&comparing(json!({ "name": "busy", "arrival_factor": factor })));
        let (mut seen, mut shown) = (json!(0), Vec::new());
        while shown.last().is_none_or(|answer: &Value| answer["is_final"] == false) {
            let mut status = workbench.get(&format!("questions/{number}?after={seen}")).json();
            assert!(status["error"].is_null(), "{status}");
            seen = status["version"].take();
            shown.extend(
                Some(status["answer"].take()).filter(|one| one.is_object() && one["is_too_short"] != true),
            );
        }
        let figure = |answer: &Value, key| {
            answer["figures"]["scenarios"][1]["kpis"]["flow_time"][key].as_f64().unwrap()
        };
        let (first, last) = (&shown[0], &shown[shown.len() - 1]);
        assert!(
            (figure(first, "mean") - figure(last, "mean")).abs()
                <= figure(first, "half_width") + figure(last, "half_width")
        );
        assert!(
            factor < 2.0 || first["figures"]["settings"]["length"] == last["figures"]["settings"]["length"]
        );
    }
}

#[test]
fn a_model_of_a_filtered_log_and_its_forecast_can_be_repeated_on_the_command_line() {
    let scratch = with_claims();
    let workbench = Workbench::start(&scratch, "log.csv --seed 2 --until 2024-01-31");
    assert_eq!(workbench.get("state").json()["log"]["reading"], json!({ "until": ["2024-01-31"] }));
    let reading = json!({ "until": ["2024-02-15"], "drop_activity": ["Pay"] });
    workbench.answer(&json!({ "kind": "fit", "reading": reading })).unwrap();
    scratch.run("run log.csv --seed 2 --until 2024-02-15 --drop-activity Pay -o out").succeeds();
    assert_eq!(workbench.get("downloads/model").json(), scratch.read_json("out/model.json"));

    let scenarios = json!([{ "name": "busy", "arrival_factor": 1.3 }]);
    let mut question = json!({ "kind": "forecast", "model": 1, "scenarios": scenarios, "horizon_days": 7 });
    let answer = workbench.answer(&question).unwrap();
    let repeated = workbench.repeat(&scratch, &question, &answer);
    for key in ["flow_time", "work_in_progress"] {
        assert_eq!(answer["figures"]["scenarios"][1][key], *repeated["scenarios"][1].get(key).unwrap());
    }
    question["model"] = 2.into();
    assert!(workbench.answer(&question).unwrap_err().contains("reload"));
}

#[test]
fn the_model_is_fitted_with_the_files_that_run_takes() {
    let fits_as_run_does = |scratch: &Scratch, arguments: &str| {
        let workbench = Workbench::start(scratch, arguments);
        let reading = workbench.get("state").json()["log"]["reading"].take();
        workbench.answer(&json!({ "kind": "fit", "reading": reading })).unwrap();
        scratch.run(&format!("run {arguments} -o out")).succeeds();
        assert_eq!(workbench.get("downloads/model").json(), scratch.read_json("out/model.json"));
    };
    fits_as_run_does(&loans(), "log.csv --design loan.yawl --org organisation.xml");

    let scratch = with_claims();
    scratch.write("known.toml", "items_per_day = { Clerk = 40 }");
    scratch.run("inspect log.csv --until 2024-02-15 --save-settings saved.toml").succeeds();
    fits_as_run_does(&scratch, "log.csv --settings saved.toml --known known.toml");
}

#[test]
fn a_model_is_forecast_from_the_given_state_only() {
    let scratch = with_claims();
    let question = json!({ "kind": "forecast", "model": 1, "scenarios": [], "horizon_days": 2 });
    assert!(Workbench::start(&scratch, "claims.toml").answer(&question).unwrap_err().contains("--state"));
    let workbench = Workbench::start(&scratch, "claims.toml --state log.csv --drop-activity Pay");
    let answer = workbench.answer(&question).unwrap();
    assert_eq!(answer["figures"]["open_cases"], workbench.repeat(&scratch, &question, &answer)["open_cases"]);
    assert!(answer["figures"]["open_cases"].as_u64().unwrap() > 0, "only without Pay is any case open");
}

#[test]
fn input_that_the_page_cannot_mend_is_refused_at_once() {
    let scratch = with_claims();
    scratch.write("empty.csv", "");
    scratch.write("broken.json", r#"{ "format_version": 1 }"#);
    scratch.run("serve absent.csv --no-open").refuses("absent.csv");
    scratch.run("serve empty.csv --no-open").refuses("empty.csv");
    scratch.run("serve broken.json --no-open").refuses("arrivals");
    scratch.run("serve claims.toml --no-open --seed 2").is_bad_usage("do not apply to a model");
    scratch.run("serve claims.toml --no-open --pseudonymise").is_bad_usage("do not apply to a model");
    scratch.run("serve log.csv --no-open --state log.csv").is_bad_usage("--state is for a model");
}

#[test]
fn the_given_port_is_used_unless_it_is_taken() {
    let (scratch, taken) = (office(), TcpListener::bind("127.0.0.1:0").unwrap());
    let address = taken.local_addr().unwrap();
    let arguments = format!("office.toml --port {}", address.port());
    scratch.run(&format!("serve --no-open {arguments}")).refuses("cannot listen");
    drop(taken);
    assert_eq!(Workbench::start(&scratch, &arguments).host, address.to_string());
}

#[test]
#[cfg(target_os = "linux")]
fn the_browser_is_opened_at_the_address_unless_that_is_declined() {
    use std::os::unix::fs::PermissionsExt;

    let scratch = office();
    scratch.write("bin/xdg-open", "#!/bin/sh\necho \"$1\" >> opened.txt\n");
    scratch.write("opened.txt", "");
    std::fs::set_permissions(scratch.path("bin/xdg-open"), PermissionsExt::from_mode(0o755)).unwrap();
    let [_declined, opening] = ["serve office.toml --no-open", "serve office.toml"].map(|line| {
        let mut command = scratch.command(line.split(' '));
        command.env("PATH", scratch.path("bin"));
        Workbench::spawn(command)
    });
    for _ in (0..500).take_while(|_| !scratch.read("opened.txt").contains(&opening.token)) {
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
    assert_eq!(scratch.read("opened.txt"), format!("http://{}/{}/\n", opening.host, opening.token));
}
