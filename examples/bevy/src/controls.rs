//! The mouse and the keys.

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use viscera_rapier::{Blade, Event, Simulator};

use crate::{LONGEST_FRAME, Patient, TIP, from_bevy, to_bevy};

/// In millimetres and in radians a second.
const SCOPE_SPEED: f32 = 20.0;
const SCOPE_TURN: f32 = 1.0;
/// In millimetres: how far the tip stays off the tissue, how far it presses, and how deep a cut goes.
const HOVER: f32 = 0.7;
const PRESS: f32 = 3.0;
const CUT: f32 = 4.0;

/// The line of sight under the mouse.
#[derive(SystemParam)]
pub(crate) struct Sight<'w, 's> {
    window: Single<'w, 's, &'static Window>,
    camera: Single<'w, 's, (&'static Camera, &'static GlobalTransform)>,
}

impl Sight<'_, '_> {
    /// The ray, and how far along it the tissue is.
    fn cast(&self, simulator: &Simulator) -> Option<(Ray3d, f32)> {
        let (camera, pose) = *self.camera;
        let ray = camera.viewport_to_world(pose, self.window.cursor_position()?).ok()?;
        let hit = simulator.cast_ray(&from_bevy(ray.origin), &from_bevy(*ray.direction).coords)?;
        Some((ray, to_bevy(hit).distance(ray.origin)))
    }
}

pub(crate) fn steer_scope(
    keys: Res<ButtonInput<KeyCode>>,
    time: Res<Time>,
    mut lens: Single<&mut Transform, With<Camera3d>>,
) {
    let seconds = time.delta_secs().min(LONGEST_FRAME as f32);
    let axis = |more, less| {
        seconds * f32::from(i8::from(keys.pressed(more)) - i8::from(keys.pressed(less)))
    };
    let onward = lens.forward() * SCOPE_SPEED * axis(KeyCode::KeyW, KeyCode::KeyS);
    lens.translation += onward;
    lens.rotate_local_y(SCOPE_TURN * axis(KeyCode::KeyA, KeyCode::KeyD));
    lens.rotate_local_x(SCOPE_TURN * axis(KeyCode::KeyQ, KeyCode::KeyE));
}

/// The tool hovers over the tissue under the mouse. While a button is down, it keeps its `depth`.
pub(crate) fn work_tool(
    mut patient: ResMut<Patient>,
    buttons: Res<ButtonInput<MouseButton>>,
    sight: Sight,
    mut depth: Local<f32>,
) -> Result {
    let Patient { simulator, tool, .. } = &mut *patient;
    if buttons.just_pressed(MouseButton::Right) {
        simulator[*tool].grasp();
    } else if !buttons.pressed(MouseButton::Right) {
        simulator[*tool].release();
    }
    let Some((ray, distance)) = sight.cast(simulator) else { return Ok(()) };
    if !buttons.any_pressed([MouseButton::Left, MouseButton::Right]) {
        *depth = distance - TIP - HOVER;
    }
    let press = if buttons.pressed(MouseButton::Left) { HOVER + PRESS } else { 0.0 };
    Ok(simulator[*tool].move_to(from_bevy(ray.get_point(*depth + press)))?)
}

/// Cuts along the line that the mouse draws while C is down.
pub(crate) fn cut(
    mut patient: ResMut<Patient>,
    keys: Res<ButtonInput<KeyCode>>,
    sight: Sight,
    mut start: Local<Option<Vec3>>,
) -> Result {
    let Some((ray, distance)) = sight.cast(&patient.simulator) else { return Ok(()) };
    let here = ray.get_point(distance + CUT);
    if keys.pressed(KeyCode::KeyC) {
        start.get_or_insert(here);
    } else if let Some(start) = start.take() {
        let events =
            patient.simulator.cut(&Blade::triangle([ray.origin, start, here].map(from_bevy))?)?;
        let flow = |event: &Event| {
            if let Event::Opened(vessel) = event { Some(vessel.flow) } else { None }
        };
        let flows: Vec<_> = events.iter().filter_map(flow).collect();
        info!(
            "{} vessels were opened, and lose {:.1} mm³/s",
            flows.len(),
            flows.iter().sum::<f64>()
        );
    }
    Ok(())
}
