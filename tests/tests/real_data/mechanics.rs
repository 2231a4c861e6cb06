//! Springs against finite elements on real organs.

#![expect(clippy::print_stdout)]

use nalgebra::Vector3;
use viscera_biomechanics::fem::Order;
use viscera_biomechanics::simulate::{Simulation, SimulationOptions};
use viscera_biomechanics::{Body, BodyOptions, Material, Method, build_body};
use viscera_io::{Unit, read_mesh, read_tets};
use viscera_mesh::{RepairOptions, TetMesh, TetrahedralizeOptions, repair, tetrahedralize};
use viscera_tests::data;

fn organ(name: &str, unit: Unit) -> TetMesh {
    let surface = read_mesh(data(&format!("meshes/{name}"))).unwrap().into_millimetres(Some(unit));
    let (surface, _) = repair(&surface, &RepairOptions::default()).unwrap();
    tetrahedralize(&surface, &TetrahedralizeOptions::default()).unwrap().0
}

/// A body of generic soft tissue, and its mean error.
fn calibrate(name: &str, mesh: &TetMesh, method: Method, order: Order) -> (Body, f64) {
    let options = BodyOptions::default().method(method).order(order);
    let regions = mesh.regions().iter().max().unwrap() + 1;
    let (body, report) = build_body(mesh, &vec![Material::default(); regions], &options).unwrap();
    println!("{name}, {method:?}, {order:?}: {:.2} %", 100.0 * report.error.mean);
    (body, report.error.mean)
}

fn holds_under_its_weight(body: &Body) -> bool {
    let mut options = SimulationOptions::default();
    (options.gravity, options.time_step) = (Vector3::z() * -9.81, Some(body.stable_time_step()));
    let mut simulation = Simulation::new(body, &options).unwrap();
    (0..3000).all(|_| simulation.step().is_ok())
        && simulation.velocities().iter().all(|velocity| velocity.norm() < 5.0)
}

#[test]
#[ignore = "needs VISCERA_DATA"]
fn springs_follow_finite_elements_on_closed_organs() {
    let organs = [
        ("liver_genus2.stl", Unit::Mm),
        ("spleen.off", Unit::M),
        ("gallbladder_ascii.stl", Unit::M),
        ("portal_vein.vtk", Unit::Mm),
    ];
    for (name, unit) in organs {
        let mesh = organ(name, unit);
        let bounds = [
            (Method::Analytical, Order::Quadratic, 0.08),
            (Method::Fit, Order::Quadratic, 0.03),
            (Method::Analytical, Order::Linear, 0.05),
            (Method::Fit, Order::Linear, 0.01),
        ];
        for (method, order, bound) in bounds {
            let (body, error) = calibrate(name, &mesh, method, order);
            assert!(error < bound && holds_under_its_weight(&body), "{name}");
        }
    }
}

#[test]
#[ignore = "needs VISCERA_DATA"]
fn calibration_improves_other_meshers_tetrahedra_slivers_and_all() {
    for name in ["liver.msh", "liver2.msh", "Ossicles.vtu"] {
        let mesh = read_tets(data(&format!("tets/{name}"))).unwrap().mesh;
        let error = |method, order| calibrate(name, &mesh, method, order).1;
        let [analytical, genetic, fit] = [Method::Analytical, Method::Genetic, Method::Fit]
            .map(|method| error(method, Order::Linear));
        assert!(fit < genetic && genetic < analytical, "{name}");
        assert!(
            error(Method::Fit, Order::Quadratic) < error(Method::Analytical, Order::Quadratic),
            "{name}"
        );
    }
}
