//! A hysteroscopy in Bevy: a scope in the uterus, a tool under the mouse, and a key for the next patient.
//!
//! `cargo run --release`, in this folder. Bevy's units are millimetres here, and its axes the patient's.

mod controls;
mod tissue;

use std::thread::JoinHandle;

use bevy::core_pipeline::tonemapping::Tonemapping;
use bevy::prelude::*;
use viscera::nalgebra::Point3;
use viscera::prelude::{GenerateOptions, Preset, generate};
use viscera_rapier::{Simulator, ToolHandle, ToolOptions};

const HELP: &str =
    "left: press, right: grasp, C and move: cut, W A S D Q E: scope, N: next patient";
/// Few enough for rapier to keep up, or nearly.
const TETS: f64 = 2000.0;
/// The radius of the tool's tip.
const TIP: f32 = 1.0;
/// Where the tool leaves the scope, as seen from the lens.
const CHANNEL: Vec3 = Vec3::new(0.0, -3.0, 0.0);
/// In lumens, as if a millimetre were a metre.
const LAMP: f32 = 1.6e7;
/// In seconds. A slow frame slows the tissue, and does not make the next frame slower still.
const LONGEST_FRAME: f64 = 1.0 / 30.0;

#[derive(Resource)]
struct Patient {
    simulator: Simulator,
    tool: ToolHandle,
    scope: viscera::render::Camera,
}

/// The seed of the latest patient, and the thread that is making them.
#[derive(Resource)]
struct WaitingRoom {
    seed: u64,
    next: Option<JoinHandle<Result<Patient>>>,
}

#[derive(Component)]
struct Instrument;

fn main() -> AppExit {
    let seed = std::env::args().nth(1).map_or(Ok(0), |seed| seed.parse());
    let Ok(seed) = seed else {
        eprintln!("the only argument is the first patient's seed, a whole number");
        return AppExit::error();
    };
    let each_frame = (
        controls::steer_scope,
        controls::work_tool,
        controls::cut,
        simulate,
        tissue::draw,
        draw_tool,
    );
    App::new()
        .add_plugins(DefaultPlugins)
        .insert_resource(ClearColor(Color::BLACK))
        .insert_resource(WaitingRoom {
            seed,
            next: Some(std::thread::spawn(move || patient(seed))),
        })
        .add_systems(Startup, set_up)
        .add_systems(Update, (admit, each_frame.chain().run_if(resource_exists::<Patient>)).chain())
        .run()
}

fn patient(seed: u64) -> Result<Patient> {
    let mut case = Preset::Hysteroscopy.case().seed(seed);
    case.organs[0].tets = Some(TETS.into());
    let scene = generate(&case, &GenerateOptions::default().preview(false))?;
    let (mut simulator, scope) = (Simulator::new(&scene)?, scene.camera());
    let tool = simulator.add_tool(scope.eye, &ToolOptions::default().radius(TIP.into()))?;
    Ok(Patient { simulator, tool, scope })
}

fn set_up(
    mut commands: Commands,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
) {
    commands.spawn((
        Camera3d::default(),
        Projection::from(PerspectiveProjection { fov: 1.3, near: 0.3, ..default() }),
        Tonemapping::ReinhardLuminance,
        // What tissue throws on tissue.
        AmbientLight { color: Color::srgb(1.0, 0.6, 0.55), brightness: 700.0, ..default() },
        // Behind the lens, so that what is near does not burn out.
        children![(
            PointLight { intensity: LAMP, range: 500.0, ..default() },
            Transform::from_xyz(0.0, 0.0, 6.0)
        )],
    ));
    let steel = MeshMaterial3d(materials.add(StandardMaterial {
        base_color: Color::srgb(0.35, 0.37, 0.4),
        perceptual_roughness: 0.35,
        ..default()
    }));
    let shaft = Transform::from_xyz(0.0, 0.0, -50.0).looking_to(Vec3::Y, Vec3::Z);
    commands.spawn((
        Instrument,
        Mesh3d(meshes.add(Sphere::new(TIP))),
        steel.clone(),
        children![(Mesh3d(meshes.add(Cylinder::new(TIP / 2.0, 100.0))), steel, shaft)],
    ));
}

/// Sends for the next patient on N, and lets them in once they are made.
fn admit(
    mut commands: Commands,
    mut room: ResMut<WaitingRoom>,
    keys: Res<ButtonInput<KeyCode>>,
    mut window: Single<&mut Window>,
    mut lens: Single<&mut Transform, With<Camera3d>>,
    drawn: Query<Entity, With<tissue::Drawn>>,
) -> Result {
    if keys.just_pressed(KeyCode::KeyN) && room.next.is_none() {
        let seed = room.seed.wrapping_add(1);
        *room = WaitingRoom { seed, next: Some(std::thread::spawn(move || patient(seed))) };
    }
    if let Some(made) = room.next.take_if(|thread| thread.is_finished()) {
        let patient = made.join().map_err(|_| "making the patient failed")??;
        let viscera::render::Camera { eye, target, up, .. } = patient.scope;
        **lens = Transform::from_translation(to_bevy(eye))
            .looking_at(to_bevy(target), to_bevy(up.into()));
        drawn.iter().for_each(|surface| commands.entity(surface).despawn());
        commands.insert_resource(patient);
    }
    let title =
        format!("Patient {}: {}", room.seed, if room.next.is_some() { "on the way" } else { HELP });
    if window.title != title {
        window.title = title;
    }
    Ok(())
}

fn simulate(mut patient: ResMut<Patient>, time: Res<Time>) -> Result {
    for event in patient.simulator.advance(time.delta_secs_f64().min(LONGEST_FRAME))? {
        info!("{event:?}");
    }
    Ok(())
}

fn draw_tool(
    patient: Res<Patient>,
    lens: Single<&GlobalTransform, With<Camera3d>>,
    mut instrument: Single<&mut Transform, With<Instrument>>,
) {
    let tip = to_bevy(patient.simulator[patient.tool].position());
    **instrument =
        Transform::from_translation(tip).looking_at(lens.transform_point(CHANNEL), lens.right());
}

fn to_bevy(point: Point3<f64>) -> Vec3 {
    Vec3::from_array(point.cast().into())
}

fn from_bevy(point: Vec3) -> Point3<f64> {
    Point3::from(point.to_array()).cast()
}
