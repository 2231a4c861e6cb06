//! The answer to a call: a stream of messages, of which the last is a `result` or an `error`.
//!
//! A message is a line of JSON. If that has a number of `bytes`, so many follow it.

use std::convert::Infallible;
use std::pin::Pin;
use std::sync::{Mutex, PoisonError};
use std::task::{Context, Poll};
use std::time::{Duration, Instant};

use hyper::body::{Body, Bytes, Frame};
use serde_json::{Value, json};
use tokio::sync::mpsc;
use viscera::core::{Cancelled, Image, Progress};

use crate::Outcome;

/// Progress is sent no more often than this.
const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);
/// A call waits once the page is this many pieces behind.
const BACKLOG: usize = 8;

/// Where a call sends its messages.
#[derive(Debug)]
pub(crate) struct Reply {
    sender: mpsc::Sender<Bytes>,
    /// It reports to the page, and is cancelled when the page stops listening.
    pub(crate) progress: Progress,
}

/// The other end, as the body of a response.
#[derive(Debug)]
pub(crate) struct Messages {
    receiver: mpsc::Receiver<Bytes>,
    progress: Progress,
}

impl Reply {
    pub(crate) fn new() -> (Self, Messages) {
        let (sender, receiver) = mpsc::channel(BACKLOG);
        // The stream ends with the call, however long a handle of its progress lives.
        let (weak, last_sent) = (sender.downgrade(), Mutex::new(Instant::now()));
        let progress = Progress::new(move |stage, done| {
            let mut last_sent = last_sent.lock().unwrap_or_else(PoisonError::into_inner);
            if let Some(sender) = weak.upgrade().filter(|_| last_sent.elapsed() > PROGRESS_INTERVAL)
            {
                *last_sent = Instant::now();
                let message = json!({ "progress": { "stage": stage, "done": done } });
                sender.try_send(format!("{message}\n").into()).ok();
            }
        });
        (Self { sender, progress: progress.clone() }, Messages { receiver, progress })
    }

    /// Sends an object, and the `bytes` that go with it.
    pub(crate) fn send(&self, mut message: Value, bytes: &[u8]) -> Result<(), Cancelled> {
        if !bytes.is_empty() {
            message["bytes"] = bytes.len().into();
        }
        let whole = [format!("{message}\n").as_bytes(), bytes].concat();
        self.sender.blocking_send(whole.into()).map_err(|_| Cancelled)
    }

    /// Sends an image of red, green, blue and opacity.
    pub(crate) fn send_image(&self, image: &Image<[u8; 4]>) -> Result<(), Cancelled> {
        self.send(json!({ "image": image.size() }), image.pixels().as_flattened())
    }

    pub(crate) fn finish(&self, outcome: Outcome<Value>) {
        let last = match outcome {
            Ok(result) => json!({ "result": result }),
            Err(error) => json!({ "error": error.to_string() }),
        };
        // A page that has left needs no answer.
        self.send(last, &[]).ok();
    }
}

impl Body for Messages {
    type Data = Bytes;
    type Error = Infallible;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, Infallible>>> {
        self.receiver.poll_recv(context).map(|bytes| bytes.map(|bytes| Ok(Frame::data(bytes))))
    }
}

impl Drop for Messages {
    fn drop(&mut self) {
        self.progress.cancel();
    }
}
