//! Recordings of tissue that moves. `tests/interop/opencv_frames.py` holds their geometry against OpenCV.

use std::path::Path;
use std::sync::LazyLock;

use approx::assert_relative_eq;
use nalgebra::{Point3, Vector3};
use serde_json::Value;
use viscera_core::Progress;
use viscera_render::{Calibration, Camera, Distortion};
use viscera_scene::{RecordError, RecordOptions, Scene};

use crate::{contents, egg_case, without_preview};

const SIDE: usize = 32;

/// An ellipsoid that lies on the body wall.
static RESTING: LazyLock<Scene> =
    LazyLock::new(|| without_preview(&egg_case("[[attachment]]\nbetween = ['spleen']")).unwrap());

fn small() -> RecordOptions {
    RecordOptions::default().size([SIDE; 2]).still(true).tracks(200)
}

/// A pinhole at `x` that looks at the ellipsoid from 100 mm in front.
fn in_front(x: f64) -> Camera {
    Camera::new(Point3::new(x, 100.0, 0.0), Point3::new(x, 0.0, 0.0))
}

/// The last `count` numbers of a file.
fn floats(path: &Path, count: usize) -> Vec<f64> {
    let bytes = std::fs::read(path).unwrap();
    let numbers = bytes[bytes.len() - 4 * count..].as_chunks::<4>().0;
    numbers.iter().map(|it| f32::from_le_bytes(*it).into()).collect()
}

/// The tracked points in each frame, and the index.
fn tracks(options: &RecordOptions) -> (Vec<Vec<Point3<f64>>>, Value) {
    let folder = tempfile::tempdir().unwrap();
    RESTING.record_with(folder.path(), options).unwrap();
    let frame = |number| {
        let rows =
            floats(&folder.path().join(format!("tracks/{number:06}.npy")), 7 * options.tracks);
        rows.chunks(7).map(|row| Point3::from_slice(&row[..3])).collect()
    };
    let index = std::fs::read(folder.path().join("frames.json")).unwrap();
    ((0..options.frames).map(frame).collect(), serde_json::from_slice(&index).unwrap())
}

#[test]
fn flow_and_disparity_are_the_focal_length_times_the_shift_over_the_depth() {
    let folder = tempfile::tempdir().unwrap();
    // The picture's right is the patient's left.
    let options = small().cameras(vec![in_front(0.0), in_front(-3.0)]).flow(true).stereo(5.0);
    RESTING.record_with(folder.path(), &options).unwrap();
    let read = |name: &str, channels| floats(&folder.path().join(name), channels * SIDE * SIDE);
    let (depths, disparities) =
        (read("float_depth/000000.pfm", 1), read("disparity/000000.pfm", 1));
    let (flow, focal_length) = (read("flow/000000.flo", 2), 16.0 * 3f64.sqrt());
    assert!(depths.iter().filter(|&&it| it > 0.0).count() > 80);
    for (place, &depth) in depths.iter().enumerate() {
        // The rows of a float map run upward.
        let flow = &flow[2 * ((SIDE - 1 - place / SIDE) * SIDE + place % SIDE)..][..2];
        if depth > 0.0 {
            assert_relative_eq!(disparities[place], focal_length * 5.0 / depth, epsilon = 1e-4);
            assert_relative_eq!(flow, &[-focal_length * 3.0 / depth, 0.0][..], epsilon = 1e-4);
        } else {
            assert!(disparities[place].is_infinite() && flow[0] > 1e9);
        }
    }
}

#[test]
fn a_breath_carries_an_organ_toward_the_feet_and_back() {
    let (frames, index) = tracks(&small().frames(3).frame_rate(0.5).breathing(8.0));
    assert_eq!(index["frames"][2]["time"], 4.0);
    for ((start, deepest), end) in frames[0].iter().zip(&frames[1]).zip(&frames[2]) {
        assert_relative_eq!(deepest - start, Vector3::new(0.0, 2.0, -8.0), epsilon = 0.2);
        assert_relative_eq!(end, start, epsilon = 0.2);
    }
}

#[test]
fn a_heartbeat_swells_an_organ_by_about_what_is_asked() {
    // The second frame is at the height of a beat.
    let (frames, _) = tracks(&small().frames(2).frame_rate(1.0 / 0.229).pulse(6.0));
    let spread =
        |points: &[Point3<f64>]| points.windows(2).map(|it| (it[0] - it[1]).norm()).sum::<f64>();
    assert_relative_eq!((spread(&frames[1]) / spread(&frames[0])).powi(3), 1.06, epsilon = 0.02);
}

#[test]
fn a_probe_dents_the_tissue_as_deep_as_asked_and_has_a_label() {
    let options = small().size([96; 2]).tracks(1500).frames(4).frame_rate(4.0).press(3.0);
    let (frames, index) = tracks(&options);
    let deepest = frames[0].iter().zip(&frames[2]).map(|(a, b)| (a - b).norm()).fold(0.0, f64::max);
    assert_relative_eq!(deepest, 3.0, epsilon = 0.5);
    assert_eq!(index["labels"].as_array().unwrap().last().unwrap()["instrument"], "probe");
}

#[test]
fn a_recording_replaces_the_last_one_whole_or_not_at_all() {
    let [first, second] = [(); 2].map(|()| tempfile::tempdir().unwrap());
    let short = small().frames(1).tracks(0);
    RESTING.record_with(first.path(), &small().frames(3).flow(true).stereo(2.0)).unwrap();
    [&first, &second].into_iter().for_each(|it| RESTING.record_with(it.path(), &short).unwrap());
    let cancelled = Progress::default();
    cancelled.cancel();
    assert!(
        RESTING.record_with(first.path(), &small().breathing(3.0).progress(cancelled)).is_err()
    );
    assert!(contents(first.path()) == contents(second.path()));
}

#[test]
fn a_recording_that_makes_no_sense_is_refused_with_the_cause() {
    let folder = tempfile::tempdir().unwrap();
    let lens = Calibration::new([SIDE; 2], 30.0);
    let away = Camera::new(Point3::new(0.0, 100.0, 0.0), Point3::new(0.0, 200.0, 0.0));
    let refusals = [
        (small().breathing(f64::NAN), "breathing is NaN"),
        (small().frame_rate(0.0), "the frame rate"),
        (small().stereo(-4.0), "baseline"),
        (small().calibration(lens.principal_point([320.0, 240.0])), "cx is 320"),
        (small().calibration(lens.distortion(Distortion::Fisheye([f64::NAN; 4]))), "distortion"),
        (small().cameras(vec![away]).press(2.0), "no soft tissue"),
    ];
    for (options, cause) in refusals {
        let refusal = RESTING.record_with(folder.path(), &options).unwrap_err().to_string();
        assert!(refusal.contains(cause), "{refusal}");
    }
    let mut case = egg_case("");
    case.organs[0].tets = Some(0.0.into());
    let refusal = without_preview(&case).unwrap().record_with(folder.path(), &small().pulse(1.0));
    assert!(matches!(refusal, Err(RecordError::NoBody)));
    assert!(contents(folder.path()).is_empty());
}
