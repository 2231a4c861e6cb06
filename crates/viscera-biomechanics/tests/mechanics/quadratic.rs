//! Bodies against the tissue itself, where linear tetrahedra lock.

use approx::assert_relative_eq;
use nalgebra::{Point3, Vector3};
use viscera_biomechanics::fem::{Law, Model, Order};
use viscera_biomechanics::{Body, BodyOptions, Loading, Material, Method, Supports, build_body};

use crate::{side, uneven_block};

/// So weak that the beam stays linear, in m/s².
const GRAVITY: f64 = 1e-4;

/// A beam 160 mm long and 20 mm thick, of two cells across, that is held at one end.
fn beam(poisson: f64, options: BodyOptions) -> Body {
    let mesh = uneven_block([2, 2, 16]);
    let options = options.supports(Supports::Nodes(side(mesh.nodes(), 2, false)));
    build_body(&mesh, &[Material::new(1e5, poisson).unwrap()], &options).unwrap().0
}

fn weight(body: &Body) -> Loading {
    let forces = body.masses().iter().map(|mass| Vector3::x() * (mass * GRAVITY));
    Loading::new().fix(body.fixed().to_vec()).push(forces.enumerate())
}

/// The sag of the free end, over q L⁴ / (8 E I) of Euler and Bernoulli.
fn relative_sag(nodes: &[Point3<f64>], moves: &[Vector3<f64>]) -> f64 {
    let theory = 1.5 * 1060.0 * GRAVITY * 0.16_f64.powi(4) / (1e5 * 0.02 * 0.02);
    side(nodes, 2, true).iter().map(|&node| moves[node].x).sum::<f64>() / 9.0 / theory
}

fn sag_of_springs(body: &Body) -> f64 {
    relative_sag(body.nodes(), &body.network().solve(&weight(body)).unwrap())
}

#[test]
fn a_thin_beam_sags_by_beam_theory_where_linear_tetrahedra_lock() {
    for (poisson, method) in
        [(0.3, Method::Analytical), (0.45, Method::Analytical), (0.45, Method::Fit)]
    {
        let body = beam(poisson, BodyOptions::default().method(method));
        assert_relative_eq!(sag_of_springs(&body), 1.0, epsilon = 0.1);
    }
    assert!(sag_of_springs(&beam(0.45, BodyOptions::default().order(Order::Linear))) < 0.7);
}

#[test]
fn linear_tetrahedra_of_the_effective_moduli_sag_by_beam_theory() {
    let body = beam(0.3, BodyOptions::default());
    let materials: Vec<_> =
        body.effective_young().iter().map(|&young| Material::new(young, 0.3).unwrap()).collect();
    let mesh = body.mesh().with_regions((0..materials.len()).collect()).unwrap();
    let moves = Model::tetrahedra(&mesh, &materials, Law::Linear).unwrap().solve(&weight(&body));
    assert_relative_eq!(relative_sag(body.nodes(), &moves.unwrap()), 1.0, epsilon = 0.15);

    let linear = beam(0.3, BodyOptions::default().order(Order::Linear));
    assert!(linear.effective_young().iter().all(|&young| young == 1e5));
}

#[test]
fn tissue_that_is_all_but_incompressible_does_not_lock() {
    let body = beam(0.4999, BodyOptions::default());
    assert_relative_eq!(sag_of_springs(&body), 1.0, epsilon = 0.15);
}
