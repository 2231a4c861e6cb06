use approx::assert_abs_diff_eq;
use nalgebra::Point3;
use viscera_core::{PointIndex, Seed};

#[test]
fn searches_equal_brute_force_on_grids_planes_and_duplicates() {
    let lattice = |i: usize| Point3::new((i % 9) as f64, (i / 9 % 9) as f64, (i / 81) as f64);
    let grid: Vec<_> = (0..729).map(lattice).collect();
    let plane: Vec<_> = grid.iter().map(|p| Point3::new(p.x, p.y + 0.1 * p.z, 0.0)).collect();
    let duplicates: Vec<_> = (0..500).map(|i| lattice(i % 3)).collect();
    let mut rng = Seed::new(4).rng();
    for points in [grid, plane, duplicates] {
        let index = PointIndex::new(&points);
        for _ in 0..50 {
            let query = Point3::from([(); 3].map(|()| rng.range(-1.0..9.0)));
            let mut distances: Vec<f64> = points.iter().map(|p| (p - query).norm()).collect();
            distances.sort_by(f64::total_cmp);
            let nearest = points[index.nearest(&query).unwrap().index];
            assert_abs_diff_eq!((nearest - query).norm(), distances[0], epsilon = 1e-12);
            assert_abs_diff_eq!(
                index.nearest_n(&query, 7)[6].distance,
                distances[6],
                epsilon = 1e-12
            );
            assert_eq!(index.within(&query, 2.5).len(), distances.partition_point(|&d| d <= 2.5));
        }
    }
}

#[test]
fn points_that_are_not_finite_are_skipped() {
    let nowhere = Point3::new(f64::NAN, 0.0, 0.0);
    let index = PointIndex::new(&[nowhere, Point3::origin()]);
    assert_eq!(index.nearest(&Point3::origin()).unwrap().index, 1);
    assert_eq!(index.nearest(&nowhere), None);
    assert_eq!(PointIndex::new(&[]).nearest(&Point3::origin()), None);
}
