//! A mutation fuzzer, which the tests of scenes use too. It damages valid files at random, and
//! fails if a reader panics, hangs, or asks for much more memory than its result needs. An input that
//! gets an answer not seen before is damaged further, which leads past one check after another.
//!
//! | variable | meaning |
//! | --- | --- |
//! | `VISCERA_MUTATIONS` | inputs for each sample in the quick run |
//! | `VISCERA_FUZZ_SECONDS` | makes it a long run, of so many CPU seconds for each parser |
//! | `VISCERA_FUZZ_PARSER` | the only parser to run |
//! | `VISCERA_FUZZ_SEED` | other inputs |
//! | `VISCERA_FUZZ_FAILURES` | the folder in which failing inputs are kept; by default the temporary one |

#![expect(unsafe_code, reason = "an allocator that counts, and leaves the work to the system's")]
#![expect(clippy::print_stdout, reason = "a long run reports what it has tried")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::collections::BTreeSet;
use std::io::Write;
use std::ops::Range;
use std::panic::catch_unwind;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{LazyLock, Mutex, mpsc};
use std::time::{Duration, Instant};

use viscera_core::{Rng, Seed};

/// A reader that has spent so many CPU seconds on a few kilobytes hangs.
const HANG_SECONDS: f64 = 10.0;
/// What any input may cost, and what each vertex, voxel or pixel of a result may add.
const FREE_BYTES: usize = 256 << 20;
const BYTES_PER_ITEM: usize = 64;
/// How much longer than its longest sample a parser's inputs get.
const GROWTH_BYTES: usize = 4096;
const MOST_KEPT_INPUTS: usize = 4096;
/// The kinds that [`mutate`] knows, of which the first few change a number.
const ALL_MUTATIONS: usize = 16;
const NUMERIC_MUTATIONS: usize = 6;

/// Numbers at the edges of what counts, offsets and coordinates can be.
const NUMBERS: &str = "0 1 2 3 -1 0.5 -0.0 255 256 65535 65536 99999999 2147483648 4294967295 \
    4294967296 9223372036854775807 18446744073709551615 1e-320 1e-30 1e15 1e38 1e308 nan inf";
const INTEGERS: [u64; 12] =
    [0, 1, 2, 8, 0x7f, 0xff, 0x3fff, 0x7fff, 0xffff, 0x7fff_ffff, 0x7fc0_0000, u64::MAX];
const TEXTS: [&str; 12] =
    ["\n", "\r", " ", "\0", "\"", "é", "\u{1b}[2J", "[]", "{}", "null", "\\", "%"];

/// What a reader made of a file: the number of items and its remarks, or its error.
pub(crate) type Answer = Result<(usize, String), String>;

pub(crate) struct Parser {
    pub(crate) name: &'static str,
    /// The names and bytes of valid files.
    pub(crate) samples: Vec<(&'static str, Vec<u8>)>,
    pub(crate) read: fn(&Path) -> Answer,
}

/// Fuzzes each parser in `folder`, which has the files that the samples refer to. The quick run
/// tries so many inputs `per_sample`.
pub(crate) fn fuzz(folder: &Path, parsers: &[Parser], per_sample: usize) {
    let only: Option<String> = setting("VISCERA_FUZZ_PARSER");
    let (is_running, has_ended) = mpsc::channel::<()>();
    let current = Current::default();
    std::thread::scope(|scope| {
        let current = &current;
        scope.spawn(move || watch(current, &has_ended));
        // A panic drops this too, and so ends the watch.
        let _is_running = is_running;
        for parser in parsers.iter().filter(|it| only.as_ref().is_none_or(|name| name == it.name)) {
            let count = setting("VISCERA_MUTATIONS").unwrap_or(per_sample) * parser.samples.len();
            fuzz_one(folder, parser, count, current);
        }
    });
}

fn fuzz_one(folder: &Path, parser: &Parser, count: usize, current: &Current) {
    let (seconds, start) = (setting::<f64>("VISCERA_FUZZ_SECONDS"), cpu_seconds());
    let seed = setting("VISCERA_FUZZ_SEED").unwrap_or(3);
    let mut rng = Seed::new(seed).split(parser.name).rng();
    let longest = parser.samples.iter().map(|(_, bytes)| bytes.len()).max().unwrap() + GROWTH_BYTES;
    let (mut inputs, mut answers) = (parser.samples.clone(), BTreeSet::new());
    let (mut runs, mut refusals) = (0, 0);
    while seconds.map_or(runs < count, |it| runs % 64 != 0 || cpu_seconds() - start < it) {
        // Half of all inputs stay near a valid file.
        let among = if rng.below(2) == 0 { parser.samples.len() } else { inputs.len() };
        let (name, mut bytes) = inputs[rng.below(among)].clone();
        // And half have only their numbers changed, which leaves their structure whole.
        let kinds = if rng.below(2) == 0 { NUMERIC_MUTATIONS } else { ALL_MUTATIONS };
        for _ in 0..=rng.below(4).min(rng.below(4)) {
            let donor = &parser.samples[rng.below(parser.samples.len())].1;
            mutate(&mut bytes, donor, rng.below(kinds), &mut rng);
            bytes.truncate(longest);
        }
        let path = folder.join(name);
        // Writing over a file makes some file systems flush it, which is slow.
        std::fs::remove_file(&path).ok();
        std::fs::write(&path, &bytes).unwrap();
        *current.input.lock().unwrap() = (path.clone(), format!("{}-{seed}-{runs}", parser.name));
        let answer =
            try_once(parser, &path).unwrap_or_else(|fault| panic!("{}", current.keep(&fault)));
        current.runs.fetch_add(1, Ordering::Relaxed);
        (runs, refusals) = (runs + 1, refusals + usize::from(answer.is_err()));
        if inputs.len() < MOST_KEPT_INPUTS && answers.insert((name, gist(&answer))) {
            inputs.push((name, bytes));
        }
    }
    // Other samples may refer to these files.
    parser
        .samples
        .iter()
        .for_each(|(name, bytes)| std::fs::write(folder.join(name), bytes).unwrap());
    let (name, spent) = (parser.name, cpu_seconds() - start);
    println!(
        "fuzzed {name}: {spent:.1} s, {runs} inputs, {refusals} refused, {} answers",
        answers.len()
    );
    assert!(0 < refusals && refusals < runs, "{name} refused {refusals} of {runs} inputs");
}

/// The reader's answer, or what is wrong with its conduct.
fn try_once(parser: &Parser, path: &Path) -> Result<Answer, String> {
    let (answer, peak) = with_peak_memory(|| catch_unwind(|| (parser.read)(path)));
    let answer = answer.map_err(|_| "a panic")?;
    let items = answer.as_ref().map_or(0, |answer| answer.0);
    let (Ok((_, words)) | Err(words)) = &answer;
    if peak > FREE_BYTES + BYTES_PER_ITEM * items {
        Err(format!("{peak} bytes asked for, to answer {answer:?}"))
    } else if words.contains(char::is_control) {
        Err(format!("a control character in {words:?}"))
    } else {
        Ok(answer)
    }
}

/// An answer without the numbers and the quotations, which differ from input to input.
fn gist(answer: &Answer) -> String {
    let (size, words) = match answer {
        Ok((items, remarks)) => (items.checked_ilog2(), remarks),
        Err(error) => (None, error),
    };
    let mut pieces = words.split(['"', '`']);
    let unquoted = pieces.next().into_iter().chain(pieces.next_back()).flat_map(str::chars);
    format!("{size:?}{}", String::from_iter(unquoted.filter(char::is_ascii_lowercase).take(200)))
}

fn mutate(bytes: &mut Vec<u8>, donor: &[u8], kind: usize, rng: &mut Rng) {
    if bytes.is_empty() {
        return bytes.extend(donor);
    }
    let (at, from) = (rng.below(bytes.len()), rng.below(donor.len()));
    let until = |length: usize| at..(at + length).min(bytes.len());
    let is_numeric = |byte: u8| byte.is_ascii_digit() || b"-.".contains(&byte);
    let is_in_word = |byte: u8| byte.is_ascii_alphanumeric() || b"_-.$".contains(&byte);
    let is_in_line = |byte: u8| byte != b'\n';
    let is_in_member = |byte: u8| !b",<{}\n".contains(&byte);
    let (range, new) = match kind {
        0 => (until(1), vec![bytes[at].wrapping_add(rng.below(9) as u8).wrapping_sub(4)]),
        1 => {
            let size = 1 << rng.below(4);
            let mut integer = INTEGERS[rng.below(INTEGERS.len())].to_le_bytes()[..size].to_vec();
            if rng.below(2) == 0 {
                integer.reverse();
            }
            (until(size), integer)
        }
        2..NUMERIC_MUTATIONS => {
            let digit = (at..bytes.len()).find(|&at| bytes[at].is_ascii_digit()).unwrap_or(at);
            let numbers = Vec::from_iter(NUMBERS.split(' '));
            (run(bytes, digit, is_numeric), numbers[rng.below(numbers.len())].into())
        }
        6 => (until(1), vec![bytes[at] ^ 1 << rng.below(8)]),
        7 => (until(1), vec![rng.below(256) as u8]),
        8 => (until(rng.below(2)), TEXTS[rng.below(TEXTS.len())].into()),
        9 => (run(bytes, at, is_in_word), donor[run(donor, from, is_in_word)].to_vec()),
        10 => (run(bytes, at, is_in_member), donor[run(donor, from, is_in_member)].to_vec()),
        11 => {
            let start = run(bytes, at, is_in_line).start;
            (start..start, [&donor[run(donor, from, is_in_line)], b"\n"].concat())
        }
        12 => {
            let (line, copies) = (run(bytes, at, is_in_line), [0, 0, 2, 50][rng.below(4)]);
            let line = line.start..(line.end + 1).min(bytes.len());
            (line.clone(), bytes[line].repeat(copies))
        }
        13 => {
            let piece = until(rng.below(64));
            (piece.clone(), bytes[piece].repeat([0, 2, 200][rng.below(3)]))
        }
        14 => {
            let piece = &donor[from..(from + rng.below(16)).min(donor.len())];
            (until(piece.len()), piece.to_vec())
        }
        _ => (at..bytes.len(), if rng.below(2) == 0 { Vec::new() } else { donor[from..].to_vec() }),
    };
    bytes.splice(range, new);
}

/// The bytes about `at` that all belong.
fn run(bytes: &[u8], at: usize, belongs: impl Fn(u8) -> bool) -> Range<usize> {
    let before = bytes[..at].iter().rev().take_while(|&&byte| belongs(byte)).count();
    at - before..at + bytes[at..].iter().take_while(|&&byte| belongs(byte)).count()
}

fn setting<T: std::str::FromStr>(name: &str) -> Option<T> {
    std::env::var(name).ok().map(|text| text.parse().unwrap_or_else(|_| panic!("{name} is {text}")))
}

/// The input that is being read.
#[derive(Default)]
struct Current {
    /// Its path, and what tells it from all others.
    input: Mutex<(PathBuf, String)>,
    runs: AtomicU64,
}

impl Current {
    /// Copies the input out of the test's folder, and says what it caused.
    fn keep(&self, fault: &str) -> String {
        let (path, label) = self.input.lock().unwrap().clone();
        let folder = setting("VISCERA_FUZZ_FAILURES").unwrap_or_else(std::env::temp_dir);
        let kept = folder.join(format!("{label}-{}", path.file_name().unwrap().display()));
        std::fs::copy(path, &kept).unwrap();
        format!("{} caused {fault}", kept.display())
    }
}

/// Ends the process if one input takes too long, since a thread cannot be ended alone.
fn watch(current: &Current, has_ended: &mpsc::Receiver<()>) {
    let (mut runs, mut since) = (0, cpu_seconds());
    while has_ended.recv_timeout(Duration::from_millis(500)) == Err(mpsc::RecvTimeoutError::Timeout)
    {
        let now = current.runs.load(Ordering::Relaxed);
        if now != runs {
            (runs, since) = (now, cpu_seconds());
        } else if cpu_seconds() - since > HANG_SECONDS {
            // What is printed would stay in the test's capture.
            std::io::stderr().write_all((current.keep("a hang") + "\n").as_bytes()).unwrap();
            std::process::exit(1);
        }
    }
}

/// The CPU time of the process, which a busy machine does not lengthen, or else the clock's.
fn cpu_seconds() -> f64 {
    const TICKS_PER_SECOND: f64 = 100.0;
    static START: LazyLock<Instant> = LazyLock::new(Instant::now);
    let Ok(stat) = std::fs::read_to_string("/proc/self/stat") else {
        return START.elapsed().as_secs_f64();
    };
    // User and system time are the 12th and 13th fields after the name.
    let ticks = stat.rsplit(')').next().unwrap().split_whitespace().skip(11).take(2);
    ticks.map(|ticks| ticks.parse::<f64>().unwrap()).sum::<f64>() / TICKS_PER_SECOND
}

thread_local! {
    /// The bytes that this thread has asked for and not returned, and the most that they have been.
    static MEMORY: Cell<(isize, isize)> = const { Cell::new((0, 0)) };
}

/// The result of `work`, and the most bytes that it held at once on this thread.
pub(crate) fn with_peak_memory<T>(work: impl FnOnce() -> T) -> (T, usize) {
    MEMORY.set((0, 0));
    (work(), MEMORY.get().1 as usize)
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn count(change: isize) {
    let (held, peak) = MEMORY.get();
    let held = held.saturating_add(change);
    MEMORY.set((held, peak.max(held)));
}

// SAFETY: each method hands its arguments unchanged to the system's allocator, whose contract is the
// same, and counting allocates nothing.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as isize);
        // SAFETY: as above.
        unsafe { System.alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as isize);
        // SAFETY: as above.
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        count(size as isize - layout.size() as isize);
        // SAFETY: as above.
        unsafe { System.realloc(memory, layout, size) }
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        count(-(layout.size() as isize));
        // SAFETY: as above.
        unsafe { System.dealloc(memory, layout) }
    }
}
