//! Signals, a full disk and a closed pipe. The tests wait for events, and never for a time.

use std::collections::BTreeMap;
use std::fs;
use std::io::{self, Write};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use viscera::core::Image;
use viscera::io::{write_image, write_mesh};
use viscera::mesh::shapes;

const CASE: &str = "quality = 'draft'\n[[organ]]\nname = 'liver'\nsource = 'egg.stl'\ntets = 300\nvessels = 'none'\n";

/// A shell that runs `script` in `folder`, with the command as `$0`.
fn shell(folder: &Path, script: &str) -> Command {
    let mut shell = Command::new("sh");
    shell.current_dir(folder).args(["-c", script, env!("CARGO_BIN_EXE_viscera")]);
    shell.stdout(Stdio::null()).stderr(Stdio::piped());
    shell
}

fn folder_with_case() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    write_mesh(folder.path().join("egg.stl"), &shapes::ellipsoid([30.0, 20.0, 15.0], 2)).unwrap();
    fs::write(folder.path().join("case.toml"), CASE).unwrap();
    folder
}

/// All that is under `folder`, hidden or not, with the bytes of the files.
fn contents(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let mut found = BTreeMap::new();
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            found.extend(contents(&path));
        }
        found.insert(path.clone(), fs::read(path).unwrap_or_default());
    }
    found
}

fn send(signal: &str, child: &Child) {
    shell(Path::new("."), &format!("kill -s {signal} {}", child.id())).status().unwrap();
}

/// Waits until `has_happened`, and tells whether the child is still running then.
fn runs_until(child: &mut Child, mut has_happened: impl FnMut(&Child) -> bool) -> bool {
    while child.try_wait().unwrap().is_none() {
        if has_happened(child) {
            return true;
        }
        std::thread::sleep(Duration::from_millis(5));
    }
    false
}

/// Whether the command has started its threads, which it does once it listens for signals.
fn is_listening(child: &Child) -> bool {
    fs::read_dir(format!("/proc/{}/task", child.id())).is_ok_and(|threads| threads.count() > 1)
}

/// A stream to which nothing more can be written, and its other end.
fn full_stream() -> (UnixStream, OwnedFd) {
    let (unread, mut full) = UnixStream::pair().unwrap();
    full.set_nonblocking(true).unwrap();
    while full.write(&[0; 64]).is_ok() {}
    full.set_nonblocking(false).unwrap();
    (unread, full.into())
}

#[test]
fn an_interrupted_batch_leaves_whole_scenes_and_nothing_else() {
    for (signal, code) in [("INT", 130), ("TERM", 143)] {
        let folder = folder_with_case();
        let scenes = folder.path().join("scenes");
        let script = "exec \"$0\" batch case.toml --count 100000 -o scenes";
        let mut batch = shell(folder.path(), script).spawn().unwrap();
        assert!(runs_until(&mut batch, |_| scenes.join("000000").exists()));
        send(signal, &batch);
        let output = batch.wait_with_output().unwrap();
        assert_eq!(output.status.code(), Some(code));
        assert_eq!(String::from_utf8(output.stderr).unwrap(), "error: cancelled\n");
        for scene in fs::read_dir(&scenes).unwrap().map(|entry| entry.unwrap().path()) {
            assert!(
                scene.join("scene.json").exists() || scene.ends_with("index.json"),
                "{scene:?}"
            );
        }
    }
}

#[test]
fn one_interruption_ends_a_command_that_is_stuck() {
    let (_unread, full) = full_stream();
    let mut init = shell(Path::new("."), "exec \"$0\" init");
    let mut init = init.stdout(full).spawn().unwrap();
    assert!(runs_until(&mut init, is_listening));
    send("INT", &init);
    let output = init.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(130), &b"error: cancelled\n"[..]));
}

#[test]
fn a_second_interruption_ends_a_command_that_cannot_even_say_so() {
    let (_unread, full) = full_stream();
    let mut init = shell(Path::new("."), "exec \"$0\" init 2>&1");
    let mut init = init.stdout(full).spawn().unwrap();
    assert!(runs_until(&mut init, is_listening));
    runs_until(&mut init, |init| {
        send("INT", init);
        false
    });
    assert_eq!(init.wait().unwrap().code(), Some(130));
}

#[test]
fn a_picture_too_large_for_a_memory_cap_is_an_error_and_no_abort() {
    let folder = tempfile::tempdir().unwrap();
    write_image(folder.path().join("large.png"), &Image::filled(6000, 6000, 0_u8)).unwrap();
    let script = "ulimit -v 400000; exec \"$0\" inspect large.png --threads 1";
    let output = shell(folder.path(), script).output().unwrap();
    let message = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.code() == Some(1) && message.contains("not enough memory"), "{message}");
}

#[test]
fn a_full_disk_or_a_killed_run_costs_no_earlier_scene() {
    let folder = folder_with_case();
    let (folder, generate) = (folder.path(), "exec \"$0\" generate case.toml");
    assert!(shell(folder, generate).output().unwrap().status.success());
    fs::write(folder.join("scene/notes.txt"), "mine").unwrap();
    let before = contents(folder);

    let output = shell(folder, &format!("ulimit -f 20; {generate} --seed 1")).output().unwrap();
    let message = String::from_utf8(output.stderr).unwrap();
    assert_eq!((output.status.code(), message.lines().count()), (Some(1), 1), "{message}");
    assert!(message.starts_with("error: cannot write scene/") && !message.contains(".viscera"));
    assert!(contents(folder) == before);

    // The same seed gives the same files, so any that is missing or cut short shows.
    let mut again = shell(folder, generate).spawn().unwrap();
    runs_until(&mut again, |_| folder.join("scene/.viscera-staging").exists());
    again.kill().unwrap();
    again.wait().unwrap();
    let after = contents(folder);
    assert!(before.iter().all(|(path, bytes)| after.get(path) == Some(bytes)));
}

#[test]
fn a_reader_that_has_left_is_no_error() {
    for script in ["exec \"$0\" init", "exec \"$0\" --help"] {
        let (reader, writer) = io::pipe().unwrap();
        drop(reader);
        let output = shell(Path::new("."), script).stdout(writer).output().unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
    }
}
