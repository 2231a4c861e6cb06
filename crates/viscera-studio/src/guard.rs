//! Which requests are answered. Any page in the user's browser can send one to loopback, and so can any
//! other user of the machine.

use std::io;

use hyper::Request;
use hyper::header::{HOST, ORIGIN};

const TOKEN_BYTES: usize = 16;

/// The port and the secret that make up the studio's address.
#[derive(Debug)]
pub(crate) struct Guard {
    port: u16,
    token: String,
}

impl Guard {
    pub(crate) fn new(port: u16) -> io::Result<Self> {
        let mut secret = [0; TOKEN_BYTES];
        getrandom::fill(&mut secret)?;
        Ok(Self { port, token: secret.map(|byte| format!("{byte:02x}")).concat() })
    }

    /// The token is a folder, so that every relative address in the page has it too.
    pub(crate) fn address(&self) -> String {
        format!("http://127.0.0.1:{}/{}/", self.port, self.token)
    }

    /// What `request` asks for after the token, or why it is refused.
    pub(crate) fn admit<'a, B>(&self, request: &'a Request<B>) -> Result<&'a str, &'static str> {
        let values = |name| request.headers().get_all(name).iter().map(|it| it.to_str().ok());
        // A foreign name that was made to resolve to loopback shows in `Host`.
        let host = match Vec::from_iter(values(HOST))[..] {
            [Some(host)] if self.is_own(host) && request.uri().authority().is_none() => host,
            _ => return Err("The studio answers only to the address that it printed."),
        };
        if !values(ORIGIN)
            .all(|origin| origin.and_then(|it| it.strip_prefix("http://")) == Some(host))
        {
            return Err("The studio answers only its own page.");
        }
        let path = request.uri().path().strip_prefix('/').and_then(|path| path.split_once('/'));
        match path {
            Some((token, rest)) if self.is_token(token) => Ok(rest),
            _ => {
                Err("Open the whole address that `viscera studio` printed. It is new for each run.")
            }
        }
    }

    fn is_own(&self, host: &str) -> bool {
        let (name, port) = host.split_once(':').unwrap_or((host, "80"));
        matches!(name, "127.0.0.1" | "localhost") && port == self.port.to_string()
    }

    /// It takes as long wherever the first difference lies.
    fn is_token(&self, given: &str) -> bool {
        let differences =
            given.bytes().zip(self.token.bytes()).fold(0, |all, (a, b)| all | (a ^ b));
        given.len() == self.token.len() && std::hint::black_box(differences) == 0
    }
}
