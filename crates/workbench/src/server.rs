//! The routes, on this machine's own address.

use std::io;
use std::net::{Ipv4Addr, TcpListener};
use std::sync::Arc;
use std::time::Duration;

use axum::extract::{DefaultBodyLimit, Path, Query, State};
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Redirect, Response};
use axum::routing::{get, post};
use axum::{Json, Router, middleware};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::guard::{Guard, protect};
use crate::question::check_count;
use crate::worker::{self, Status, Worker};
use crate::{Backend, Changes, Download, Question, ScenarioFile, assets};

const LARGEST_REQUEST: usize = 256 << 10;
/// A request for news returns after this long even without any, before a browser gives up on it.
const LONGEST_WAIT: Duration = Duration::from_secs(20);

type Refusal = (StatusCode, String);

/// It listens from the moment that it exists, so its address can be opened before it runs.
pub struct Server {
    listener: TcpListener,
    guard: Guard,
}

impl Server {
    /// On 127.0.0.1. Port 0 picks a free one.
    pub fn bind(port: u16) -> io::Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port))?;
        listener.set_nonblocking(true)?;
        Ok(Self { guard: Guard::new(listener.local_addr()?)?, listener })
    }

    /// The page's address, with the token.
    pub fn address(&self) -> String {
        self.guard.address()
    }

    /// Serves until the process ends.
    pub fn run(self, backend: impl Backend) -> io::Result<()> {
        let backend = Arc::new(backend);
        let routes = routes(self.guard, Worker::start(Arc::clone(&backend))?, backend);
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        runtime
            .block_on(async { axum::serve(tokio::net::TcpListener::from_std(self.listener)?, routes).await })
    }
}

fn routes<B: Backend>(guard: Guard, worker: Arc<Worker>, backend: Arc<B>) -> Router {
    let (at, page) = (|path: &str| format!("/{}{path}", guard.token), guard.address());
    Router::new()
        .route(&at(""), get(async move || Redirect::temporary(&page)))
        .route(&at("/"), get(async || asset::<B>("")))
        .route(&at("/assets/{name}"), get(async |Path(name): Path<String>| asset::<B>(&name)))
        .route(&at("/state"), get(state::<B>).with_state(Arc::clone(&backend)))
        .route(&at("/downloads/{file}"), get(download::<B>).with_state(backend))
        .route(&at("/scenario-files"), post(scenario_files))
        .route(&at("/questions"), post(ask))
        .route(&at("/questions/{number}"), get(follow))
        .with_state(worker)
        .layer(DefaultBodyLimit::max(LARGEST_REQUEST))
        .layer(middleware::from_fn_with_state(Arc::new(guard), protect))
}

fn asset<B: Backend>(name: &str) -> Response {
    match assets::find::<B>(name) {
        Some((media_type, text)) => ([(header::CONTENT_TYPE, media_type)], text).into_response(),
        None => StatusCode::NOT_FOUND.into_response(),
    }
}

async fn state<B: Backend>(State(backend): State<Arc<B>>) -> Json<Value> {
    Json(backend.state())
}

async fn download<B: Backend>(
    State(backend): State<Arc<B>>,
    Path(file): Path<Download>,
) -> Result<String, Refusal> {
    let made = tokio::task::spawn_blocking(move || backend.download(file)).await;
    let made = made.map_err(|error| (StatusCode::INTERNAL_SERVER_ERROR, error.to_string()))?;
    made.map_err(|cause| (StatusCode::NOT_FOUND, cause))
}

async fn scenario_files(Json(scenarios): Json<Vec<Changes>>) -> Result<Json<Vec<ScenarioFile>>, Refusal> {
    check_count(&scenarios).and_then(|()| Changes::files(&scenarios)).map(Json).map_err(refused)
}

async fn ask(
    State(worker): State<Arc<Worker>>,
    Json(question): Json<Question>,
) -> Result<Json<Value>, Refusal> {
    question.check().map_err(refused)?;
    Ok(Json(json!({ "number": worker.ask(question) })))
}

#[derive(Deserialize)]
struct Seen {
    #[serde(default)]
    after: u64,
}

/// Waits for a version that the page has not seen. An answer that it has seen is not sent again.
async fn follow(
    State(worker): State<Arc<Worker>>,
    Path(number): Path<u64>,
    Query(Seen { after }): Query<Seen>,
) -> Response {
    let Some(mut news) = worker.follow(number) else {
        return Json(worker::State::Cancelled).into_response();
    };
    let is_new = |status: &Status| status.version > after || status.state != worker::State::Working;
    _ = tokio::time::timeout(LONGEST_WAIT, news.wait_for(is_new)).await;
    let mut status = news.borrow().clone();
    status.answer.take_if(|_| status.answered_at <= after);
    Json(status).into_response()
}

fn refused(cause: String) -> Refusal {
    (StatusCode::UNPROCESSABLE_ENTITY, cause)
}
