//! HTTP: the files of the page, and its calls.

use std::convert::Infallible;
use std::io;
use std::sync::Arc;
use std::time::Duration;

use http_body_util::{BodyExt, Either, Full, LengthLimitError, Limited};
use hyper::body::{Body, Bytes, Incoming};
use hyper::header::{self, HeaderName, HeaderValue};
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper::{Method, Request, StatusCode};
use hyper_util::rt::{TokioIo, TokioTimer};
use tokio::net::TcpListener;
use viscera::core::Progress;

use crate::calls::{self, Session};
use crate::guard::Guard;
use crate::reply::{Messages, Reply};
use crate::{Studio, page};

/// How often the server looks whether it is to stop.
const POLL: Duration = Duration::from_millis(50);

/// The page runs only its own scripts, reaches only its own server, and is shown within no other.
const HEADERS: [(HeaderName, &str); 4] = [
    (
        header::CONTENT_SECURITY_POLICY,
        "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    ),
    (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
    (header::REFERRER_POLICY, "same-origin"),
    (header::CACHE_CONTROL, "no-store"),
];

type Response = hyper::Response<Either<Full<Bytes>, Messages>>;

/// Answers requests until `progress` is cancelled, and then waits for the calls, which are cancelled too.
pub(crate) fn run(studio: Studio, progress: &Progress) -> io::Result<()> {
    let (guard, session) = (Arc::new(studio.guard), Arc::new(studio.session));
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    studio.listener.set_nonblocking(true)?;
    runtime.block_on(async {
        let listener = TcpListener::from_std(studio.listener)?;
        while progress.check().is_ok() {
            let Ok(accepted) = tokio::time::timeout(POLL, listener.accept()).await else {
                continue;
            };
            let Ok((stream, _)) = accepted else {
                // The process may be out of file descriptors for a while.
                tokio::time::sleep(POLL).await;
                continue;
            };
            // A short message must not wait for the next.
            stream.set_nodelay(true).ok();
            let (guard, session) = (guard.clone(), session.clone());
            let service = service_fn(move |request| {
                let (guard, session) = (guard.clone(), session.clone());
                async move { Ok::<_, Infallible>(answer(request, &guard, session).await) }
            });
            let mut http = http1::Builder::new();
            tokio::spawn(
                http.timer(TokioTimer::new()).serve_connection(TokioIo::new(stream), service),
            );
        }
        Ok(())
    })
}

async fn answer(request: Request<Incoming>, guard: &Guard, session: Arc<Session>) -> Response {
    let path = match guard.admit(&request) {
        Ok(path) => path.to_owned(),
        Err(reason) => return refusal(StatusCode::FORBIDDEN, reason),
    };
    match (request.method(), page::file(&path), path.strip_prefix("calls/")) {
        (&Method::GET, Some((kind, text)), _) => response(kind, Either::Left(text.into())),
        (&Method::POST, _, Some(name)) => call(name.to_owned(), request.into_body(), session).await,
        _ => refusal(StatusCode::NOT_FOUND, "The studio has no such page."),
    }
}

/// Starts the call of this `name` on a thread of its own, and answers with its messages as they come.
async fn call(name: String, body: Incoming, session: Arc<Session>) -> Response {
    let limit = calls::most_bytes(&name);
    let too_large = || {
        let reason = format!("The studio takes at most {} MiB at once.", limit >> 20);
        refusal(StatusCode::PAYLOAD_TOO_LARGE, &reason)
    };
    if body.size_hint().lower() > limit as u64 {
        return too_large();
    }
    let body = match Limited::new(body, limit).collect().await {
        Ok(body) => body.to_bytes(),
        Err(error) if error.is::<LengthLimitError>() => return too_large(),
        Err(_) => return refusal(StatusCode::BAD_REQUEST, "The request was cut short."),
    };
    let (reply, messages) = Reply::new();
    tokio::task::spawn_blocking(move || reply.finish(session.answer(&name, &body, &reply)));
    response("application/octet-stream", Either::Right(messages))
}

fn refusal(status: StatusCode, reason: &str) -> Response {
    let mut refusal = response("text/plain; charset=utf-8", Either::Left(reason.to_owned().into()));
    *refusal.status_mut() = status;
    refusal
}

fn response(kind: &'static str, body: Either<Full<Bytes>, Messages>) -> Response {
    let mut response = Response::new(body);
    let headers = HEADERS.into_iter().chain([(header::CONTENT_TYPE, kind)]);
    response.headers_mut().extend(headers.map(|(name, it)| (name, HeaderValue::from_static(it))));
    response
}
