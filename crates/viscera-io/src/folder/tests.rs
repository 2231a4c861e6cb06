use super::*;

/// Every file under `folder` as `name=contents`, and every empty folder as `name/`.
fn listing(folder: &Path) -> Vec<String> {
    let mut lines = Vec::new();
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let name = entry.file_name().into_string().unwrap();
        if entry.path().is_file() {
            lines.push(format!("{name}={}", fs::read_to_string(entry.path()).unwrap()));
        } else {
            let inner = Some(listing(&entry.path())).filter(|inner| !inner.is_empty());
            let inner = inner.unwrap_or(vec![String::new()]);
            lines.extend(inner.iter().map(|line| format!("{name}/{line}")));
        }
    }
    lines.sort();
    lines
}

const EARLIER: [&str; 4] = ["index=1", "liver/body=1", "liver/notes=mine", "spleen/body=1"];
const LATER: [&str; 3] = ["index=2", "kidney/body=2", "liver/notes=mine"];

/// Ends a run as a killed process does: the lock is released, and nothing is tidied.
fn kill(staged: StagedFolder) {
    staged._lock.unlock().unwrap();
    std::mem::forget(staged);
}

/// A folder with [`EARLIER`] in it, and a second result staged for it.
fn second_run() -> (tempfile::TempDir, StagedFolder) {
    let folder = tempfile::tempdir().unwrap();
    for (name, contents) in EARLIER.map(|line| line.split_once('=').unwrap()) {
        write_file(folder.path().join(name), contents).unwrap();
    }
    let mut staged = StagedFolder::new(folder.path()).unwrap();
    for name in ["index", "liver/body", "spleen/body"] {
        staged.supersede(name);
    }
    staged.write("kidney/body", "2").unwrap();
    staged.write("index", "2").unwrap();
    (folder, staged)
}

#[test]
fn a_new_folder_appears_only_on_commit() {
    let parent = tempfile::tempdir().unwrap();
    let stage = || {
        let mut staged = StagedFolder::new(parent.path().join("scene")).unwrap();
        staged.write("a/b", "1").unwrap();
        staged
    };
    drop(stage());
    assert!(listing(parent.path()).is_empty());
    stage().commit().unwrap();
    assert_eq!(listing(parent.path()), ["scene/a/b=1"]);
}

#[test]
fn a_commit_replaces_the_earlier_result_and_keeps_other_files() {
    let (folder, staged) = second_run();
    staged.commit().unwrap();
    assert_eq!(listing(folder.path()), LATER);
}

#[test]
fn a_commit_that_fails_halfway_is_undone() {
    let (folder, mut staged) = second_run();
    staged.write("liver/notes/body", "a file stands where this needs a folder").unwrap();
    assert!(staged.commit().is_err());
    assert_eq!(listing(folder.path()), EARLIER);
}

#[test]
fn the_next_run_undoes_the_commit_of_a_killed_one() {
    let (folder, staged) = second_run();
    staged.site.move_files(&staged.plan).unwrap();
    kill(staged);
    drop(StagedFolder::new(folder.path()).unwrap());
    assert_eq!(listing(folder.path()), EARLIER);
}

#[test]
fn a_second_run_is_refused_and_does_not_disturb_the_first() {
    let (folder, staged) = second_run();
    assert!(StagedFolder::new(folder.path()).unwrap_err().to_string().contains("another run"));
    staged.commit().unwrap();
}

#[test]
fn names_cannot_lead_out_of_the_folder() {
    let parent = tempfile::tempdir().unwrap();
    let (folder, outside) = (parent.path().join("scene"), parent.path().join("outside"));
    write_file(&outside, "mine").unwrap();
    fs::create_dir(&folder).unwrap();
    let mut names = vec![Path::new("../outside"), Path::new(""), &outside];
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink(parent.path(), folder.join("link")).unwrap();
        names.push(Path::new("link/outside"));
    }
    let mut staged = StagedFolder::new(&folder).unwrap();
    for name in names {
        assert!(staged.write(name, "theirs").is_err());
        staged.supersede(name);
    }
    staged.commit().unwrap();
    assert_eq!(fs::read(outside).unwrap(), b"mine");
}

#[test]
fn an_error_names_the_place_that_a_staged_file_is_bound_for() {
    let parent = tempfile::tempdir().unwrap();
    for folder in [parent.path().to_owned(), parent.path().join("new")] {
        let mut staged = StagedFolder::new(&folder).unwrap();
        let path = staged.path("liver/body.xyz").unwrap();
        let error = crate::write_mesh(path, &Default::default()).unwrap_err();
        assert_eq!(error.path, folder.join("liver/body.xyz"));
    }
}

#[cfg(target_os = "linux")]
mod in_one_step {
    use std::os::unix::fs::MetadataExt;

    use super::*;
    use crate::folder::stand_in::StandIn;

    fn visible(folder: &Path) -> Vec<String> {
        listing(folder).into_iter().filter(|line| !line.starts_with(STAGE)).collect()
    }

    #[test]
    fn a_run_killed_among_its_renames_leaves_the_new_result_whole() {
        let (folder, staged) = second_run();
        let stand_in = StandIn::enter(&staged.site, &staged.plan).unwrap();
        assert_eq!(visible(folder.path()), LATER);
        assert!(StagedFolder::new(folder.path()).unwrap_err().to_string().contains("another run"));
        stand_in.aside.move_files(&staged.plan).unwrap();
        kill(staged);
        assert_eq!(visible(folder.path()), LATER);

        StagedFolder::new(folder.path()).unwrap().commit().unwrap();
        assert_eq!(listing(folder.path()), LATER);
        assert!(!stand_in.aside.folder.exists());
    }

    #[test]
    fn the_folder_stays_the_same_one_and_gets_what_was_written_meanwhile() {
        let (folder, staged) = second_run();
        let inode = || fs::metadata(folder.path()).unwrap().ino();
        let before = inode();
        let stand_in = StandIn::enter(&staged.site, &staged.plan).unwrap();
        let aside = stand_in.aside.folder.clone();
        write_file(folder.path().join("liver/notes"), "edited").unwrap();
        stand_in.commit(&staged.plan).unwrap();
        drop(staged);
        assert_eq!(listing(folder.path()), ["index=2", "kidney/body=2", "liver/notes=edited"]);
        assert!(inode() == before && !aside.exists());
    }
}
