//! Building, projecting, evaluating and storing models.

use approx::assert_relative_eq;
use nalgebra::Point3;
use viscera_core::FormatError;
use viscera_geometry::shape::*;
use viscera_mesh::{TriMesh, shapes};

use crate::populations::*;

#[test]
fn variances_are_the_eigenvalues_of_the_full_covariance() {
    let mut expected: Vec<f64> = covariance(&beans(30)).symmetric_eigenvalues().data.into();
    expected.sort_by(|a, b| b.total_cmp(a));
    let model = bean_model();
    assert_relative_eq!(model.variances(), &expected[..model.variances().len()], epsilon = 1e-8);
    assert!(expected[model.variances().len()] < 1e-6);
}

#[test]
fn procrustes_forgets_pose_and_if_asked_size() {
    let ratios = |meshes: &[TriMesh], remove_size| {
        let mut options = BuildOptions::default();
        options.remove_size = remove_size;
        build(meshes, &options).unwrap().0.variance_ratios()[..6].to_vec()
    };
    let scattered: Vec<_> = beans(12).iter().zip(0..).map(|(mesh, i)| moved(mesh, i)).collect();
    let resized: Vec<_> = scattered
        .iter()
        .zip(1..)
        .map(|(mesh, i)| mesh.map_vertices(|p| p * f64::from(i)).unwrap())
        .collect();
    assert_relative_eq!(
        &ratios(&scattered, false)[..],
        &ratios(&beans(12), false)[..],
        epsilon = 1e-9
    );
    assert_relative_eq!(&ratios(&resized, true)[..], &ratios(&beans(12), true)[..], epsilon = 1e-9);
    assert!(ratios(&resized, false)[0] > 0.95);
}

#[test]
fn three_landmarks_define_the_frame() {
    let mut options = annotated();
    options.alignment = Alignment::Landmarks(["tail", "head", "top"].map(String::from));
    let meshes: Vec<_> = beans(8)
        .iter()
        .zip(0..)
        .map(|(mesh, i)| if i == 0 { mesh.clone() } else { moved(mesh, i) })
        .collect();
    let organ = sample(&build(&meshes, &options).unwrap().0, &SampleOptions::default()).unwrap();
    let [tail, head, top] = ["tail", "head", "top"].map(|name| organ.landmarks[name]);
    assert!(tail.coords.norm() < 1e-6 && head.yz().coords.norm() < 1e-6 && top.z.abs() < 1e-6);
    assert!(head.x > 0.0 && top.y < 0.0 && organ.mesh.volume() > 0.0);
}

#[test]
fn projection_in_any_pose_undoes_reconstruction() {
    for alignment in [Alignment::Procrustes, Alignment::None] {
        let mut options = BuildOptions::default();
        options.alignment = alignment;
        let model = build(&beans(6), &options).unwrap().0;
        let shape = bean(0, 1).with_vertices(model.reconstruct(&[2.0, -1.0, 2.0])).unwrap();
        let shape = moved(&shape, 3);
        assert_relative_eq!(
            &model.project(shape.vertices()).unwrap()[..],
            &[2.0, -1.0, 2.0, 0.0, 0.0][..],
            epsilon = 1e-6
        );
        assert_relative_eq!(
            model.mahalanobis_distance(shape.vertices()).unwrap(),
            3.0,
            epsilon = 1e-6
        );
        assert!(matches!(model.project(&[Point3::origin()]), Err(ProjectError::PointCount { .. })));
    }
}

#[test]
fn a_member_lies_as_far_out_as_a_corner_of_a_simplex() {
    let mut options = BuildOptions::default();
    options.remove_size = true;
    let model = build(&beans(5), &options).unwrap().0;
    let enlarged = bean(2, 1).map_vertices(|p| p * 3.0).unwrap();
    assert_relative_eq!(
        model.mahalanobis_distance(enlarged.vertices()).unwrap(),
        4.0 / 5f64.sqrt(),
        epsilon = 1e-6
    );
}

#[test]
fn misnumbered_members_are_flagged_but_an_odd_shape_is_not() {
    let mut shapes: Vec<_> =
        (0..15).map(|seed| moved(&bean(seed, 2), seed).vertices().to_vec()).collect();
    let sphere = shapes::sphere(1.0, 2);
    let opposite = |p: &Point3<f64>| {
        sphere.vertices().iter().position(|q| (p.coords + q.coords).norm() < 1e-9)
    };
    let odd = [0, 3, 4, 8, 9, 13];
    for member in odd {
        shapes[member] =
            sphere.vertices().iter().map(|p| shapes[member][opposite(p).unwrap()]).collect();
    }
    shapes[6] = shapes::ellipsoid([20.0, 22.0, 24.0], 2).vertices().to_vec();

    let mut options = BuildOptions::default();
    options.covariates.insert("age".into(), (0..15).map(f64::from).collect());
    let (model, report) = build_from_points(shapes.clone(), &options).unwrap();
    assert_eq!((report.misnumbered, model.member_count()), (odd.to_vec(), 15));
    options.misnumbered = Misnumbered::Drop;
    let model = build_from_points(shapes, &options).unwrap().0;
    assert_eq!(model.covariates()["age"], [1.0, 2.0, 5.0, 6.0, 7.0, 10.0, 11.0, 12.0, 14.0]);
}

#[test]
fn unusable_populations_are_refused_with_a_remedy() {
    let refusal = |meshes: &[TriMesh]| build(meshes, &BuildOptions::default()).unwrap_err();
    assert_eq!(refusal(&[]), BuildError::TooFewShapes(0));
    assert_eq!(refusal(&beans(1)), BuildError::TooFewShapes(1));
    assert_eq!(refusal(&[bean(0, 1), moved(&bean(0, 1), 1)]), BuildError::IdenticalShapes);
    assert_eq!(
        refusal(&[bean(0, 1), bean(1, 1).map_vertices(|p| p * 0.0).unwrap()]),
        BuildError::NoExtent(1)
    );
    let message = refusal(&[bean(0, 1), bean(1, 2)]).to_string();
    assert!(message.starts_with("shape 2 ") && message.contains("--fit"), "{message}");
}

#[test]
fn annotations_and_covariates_must_fit() {
    let refusal = |change: fn(&mut BuildOptions)| {
        let mut options = annotated();
        change(&mut options);
        build(&beans(3), &options).unwrap_err().to_string()
    };
    assert!(refusal(|o| o.annotations.supports = vec![42]).contains("vertex 42"));
    assert!(refusal(|o| _ = o.annotations.landmarks.remove("top")).contains("no landmark `top`"));
    assert!(
        refusal(|o| _ = o.annotations.sites.insert("cap".into(), vec![]))
            .contains("`cap` has no vertex")
    );
    assert!(
        refusal(|o| _ = o.covariates.insert("age".into(), vec![1.0])).contains("3 finite values")
    );
    assert!(
        refusal(|o| o.alignment = Alignment::Landmarks(["top", "head", "top"].map(String::from)))
            .contains("in line")
    );
}

#[test]
fn generalization_agrees_with_building_without_each_member() {
    let meshes = beans(6);
    let evaluation =
        evaluate(&build(&meshes, &annotated()).unwrap().0, &EvaluateOptions::default()).unwrap();
    let error_without = |member: usize| {
        let mut others = meshes.clone();
        let shape = others.remove(member);
        let eigen = covariance(&others).symmetric_eigen();
        let mode = eigen.eigenvectors.column(eigen.eigenvalues.imax());
        let mean =
            |row: usize| others.iter().map(|m| m.vertices()[row / 3][row % 3]).sum::<f64>() / 5.0;
        let offset = nalgebra::DVector::from_fn(mode.len(), |row, _| {
            shape.vertices()[row / 3][row % 3] - mean(row)
        });
        (&offset - mode * mode.dot(&offset)).norm() / (shape.vertices().len() as f64).sqrt()
    };
    assert_relative_eq!(
        evaluation.generalization_mm[0],
        (0..6).map(error_without).sum::<f64>() / 6.0,
        epsilon = 1e-8
    );
    assert_relative_eq!(evaluation.compactness[4], 1.0, epsilon = 1e-12);
}

#[test]
fn two_spheres_have_the_specificity_of_a_normal_distribution() {
    let model = build(&[shapes::sphere(9.0, 1), shapes::sphere(11.0, 1)], &BuildOptions::default())
        .unwrap()
        .0;
    let evaluation = evaluate(&model, &EvaluateOptions::default()).unwrap();
    // The mean of ||x| - 1| for x normal with variance 2.
    assert_relative_eq!(evaluation.specificity_mm[0], 0.670, epsilon = 0.07);
    assert_relative_eq!(evaluation.generalization_mm[0], 2.0, epsilon = 1e-9);
    assert_eq!(evaluation.modes_for(0.95), 1);
}

const FORMAT_1: &str = include_str!("triangle.json");

#[test]
fn model_files_are_read_back_exactly() {
    let model = bean_model();
    assert_eq!(ShapeModel::from_json(&model.to_json()).unwrap(), model);
}

#[test]
fn every_value_of_the_sample_of_format_1_arrives() {
    let model = ShapeModel::from_json(FORMAT_1).unwrap();
    assert_eq!((model.variances(), model.triangles()), (&[4.0][..], &[[0, 1, 2]][..]));
    assert_eq!(model.covariates()["age"], [20.0, 40.0, 60.0]);
    assert_eq!(model.mean(), [[0.0; 3], [10.0, 0.0, 0.0], [0.0, 10.0, 0.0]].map(Point3::from));

    let mut options = SampleOptions::default();
    options.covariates.insert("age".into(), 60.0);
    let organ = sample(&model, &options).unwrap();
    assert_relative_eq!(organ.measurements["base"], 12.0, epsilon = 1e-9);
    assert_relative_eq!(organ.centre_line[0], Point3::new(6.0, 0.0, 0.0), epsilon = 1e-9);
    assert_eq!((&organ.sites["top"], &organ.supports), (&vec![2], &vec![1]));
    assert_eq!(organ.lining, [0.0, 0.5, 1.0]);
    // Size was not removed, so the longest member lies one deviation from the mean.
    assert_relative_eq!(model.project(organ.mesh.vertices()).unwrap()[0], 1.0, epsilon = 1e-6);
}

#[test]
fn newer_foreign_and_damaged_files_are_told_apart() {
    let edited =
        |from: &str, to: &str| ShapeModel::from_json(&FORMAT_1.replace(from, to)).unwrap_err();
    assert!(matches!(edited("\"format\":1", "\"format\":2"), FormatError::Newer { found: 2, .. }));
    assert!(matches!(edited("shape_model", "body"), FormatError::Foreign { .. }));
    for (from, to) in [
        ("[4.0]", "[-4.0]"),
        ("[0,1,2]", "[0,1,3]"),
        ("\"a\":0", "\"a\":7"),
        ("0,1,0,0,", "0,2,0,0,"),
        ("[20,", "["),
        ("]]}", ""),
    ] {
        assert!(matches!(edited(from, to), FormatError::Damaged { .. }), "{to}");
    }
}
