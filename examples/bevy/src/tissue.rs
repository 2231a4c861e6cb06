//! The simulator's surfaces as meshes and materials of Bevy.

use bevy::asset::RenderAssetUsages;
use bevy::camera::visibility::NoFrustumCulling;
use bevy::mesh::{Indices, PrimitiveTopology};
use bevy::prelude::*;
use bevy::render::render_resource::{Extent3d, TextureDimension, TextureFormat};
use viscera::core::SurfaceMaps;
use viscera::scene::Space;
use viscera_rapier::Surface;

use crate::Patient;

/// Shows the surface at this place among the uterus's.
#[derive(Component)]
pub(crate) struct Drawn(usize);

/// Brings the meshes up to date, and adds those of the faces that a cut has laid open.
pub(crate) fn draw(
    mut commands: Commands,
    patient: Res<Patient>,
    drawn: Query<(&Drawn, &Mesh3d)>,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
    mut images: ResMut<Assets<Image>>,
) -> Result {
    for (place, surface) in patient.simulator.organs()[0].surfaces().enumerate() {
        if let Some((_, handle)) = drawn.iter().find(|(drawn, _)| drawn.0 == place) {
            let mut mesh = meshes.get_mut(handle).ok_or("a mesh is gone")?;
            follow(&mut mesh, &surface)?;
        } else {
            let mut mesh = Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::default());
            follow(&mut mesh, &surface)?;
            let material = MeshMaterial3d(materials.add(material(surface.maps(), &mut images)));
            commands.spawn((Drawn(place), Mesh3d(meshes.add(mesh)), material, NoFrustumCulling));
        }
    }
    Ok(())
}

fn follow(mesh: &mut Mesh, surface: &Surface) -> Result {
    let (at_rest, count) = (surface.at_rest(), surface.at_rest().uvs().len());
    // A cut that changes the triangles also adds vertices.
    if mesh.attribute(Mesh::ATTRIBUTE_UV_0).is_none_or(|uvs| uvs.len() != count) {
        let uvs: Vec<_> = at_rest.uvs().iter().map(|uv| [uv.x as f32, 1.0 - uv.y as f32]).collect();
        let corners = at_rest.mesh().triangles().as_flattened().iter().map(|&vertex| vertex as u32);
        mesh.insert_attribute(Mesh::ATTRIBUTE_UV_0, uvs);
        mesh.insert_indices(Indices::U32(corners.collect()));
    }
    let (mut positions, mut normals) = (vec![[0.0; 3]; count], vec![[0.0; 3]; count]);
    let mut tangents = vec![[0.0; 4]; count];
    surface.write(Space::RasMillimetres, &mut positions, &mut normals, &mut tangents)?;
    mesh.insert_attribute(Mesh::ATTRIBUTE_POSITION, positions);
    mesh.insert_attribute(Mesh::ATTRIBUTE_NORMAL, normals);
    mesh.insert_attribute(Mesh::ATTRIBUTE_TANGENT, tangents);
    Ok(())
}

fn material(maps: &SurfaceMaps, images: &mut Assets<Image>) -> StandardMaterial {
    let mut add = |map: &viscera::core::Image<[u8; 3]>, format| {
        let [width, height] = map.size().map(|side| side as u32);
        let size = Extent3d { width, height, depth_or_array_layers: 1 };
        let texels = map.pixels().iter().flat_map(|&[r, g, b]| [r, g, b, u8::MAX]).collect();
        Some(images.add(Image::new(
            size,
            TextureDimension::D2,
            texels,
            format,
            RenderAssetUsages::RENDER_WORLD,
        )))
    };
    // Light that scatters in tissue halves its relief.
    let soften = |&[u, v, out]: &[u8; 3]| [u / 2 + 64, v / 2 + 64, out];
    StandardMaterial {
        base_color_texture: add(&maps.colour, TextureFormat::Rgba8UnormSrgb),
        normal_map_texture: add(&maps.normal.map(soften), TextureFormat::Rgba8Unorm),
        metallic_roughness_texture: add(
            &maps.roughness.map(|&it| [0, it, 0]),
            TextureFormat::Rgba8Unorm,
        ),
        perceptual_roughness: 1.0,
        // Under saline, tissue has nearly the refractive index of what surrounds it.
        reflectance: 0.15,
        ..default()
    }
}
