//! Who may talk to the server: only the page at the printed address.

use std::io;
use std::net::SocketAddr;
use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::{HeaderName, HeaderValue, StatusCode, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use subtle::ConstantTimeEq;

/// Reports size their bars with style attributes, which can load nothing under this policy.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; style-src-attr 'unsafe-inline'; \
                      connect-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

const HEADERS: [(&str, &str); 6] = [
    ("content-security-policy", POLICY),
    ("cache-control", "no-store"),
    ("referrer-policy", "same-origin"),
    ("x-content-type-options", "nosniff"),
    ("cross-origin-opener-policy", "same-origin"),
    ("cross-origin-resource-policy", "same-origin"),
];

/// The token is the first part of every path. A cookie would also go to other servers on this machine.
pub(crate) struct Guard {
    host: String,
    origin: String,
    pub token: String,
}

impl Guard {
    pub fn new(address: SocketAddr) -> io::Result<Self> {
        let mut random = [0; 16];
        getrandom::fill(&mut random).map_err(|error| io::Error::other(error.to_string()))?;
        // Browsers leave the usual port out.
        let host = if address.port() == 80 { address.ip().to_string() } else { address.to_string() };
        let token = format!("{:032x}", u128::from_le_bytes(random));
        Ok(Self { origin: format!("http://{host}"), host, token })
    }

    pub fn address(&self) -> String {
        format!("{}/{}/", self.origin, self.token)
    }

    fn refusal(&self, request: &Request) -> Option<&'static str> {
        let values = |name| request.headers().get_all(name).iter();
        let token = request.uri().path().split('/').nth(1).unwrap_or_default();
        // Another site can make its own name resolve to this machine, but then sends that name.
        if !values(header::HOST).eq([&self.host]) {
            Some("The workbench answers only to the host in the address that it printed.")
        } else if values(header::ORIGIN).any(|origin| *origin != self.origin) {
            Some("The workbench answers no request from another origin.")
        } else if !bool::from(token.as_bytes().ct_eq(self.token.as_bytes())) {
            Some("The token is missing or wrong. Open the whole address that flowtwin serve printed.")
        } else {
            None
        }
    }
}

pub(crate) async fn protect(State(guard): State<Arc<Guard>>, request: Request, next: Next) -> Response {
    let mut response = match guard.refusal(&request) {
        Some(cause) => (StatusCode::FORBIDDEN, cause).into_response(),
        None => next.run(request).await,
    };
    for (name, value) in HEADERS {
        response.headers_mut().insert(HeaderName::from_static(name), HeaderValue::from_static(value));
    }
    response
}
