use approx::assert_relative_eq;
use viscera_core::sparse::{Cholesky, SolveError, SymmetricMatrix};

/// The second difference on `size` points, with `ends` on the first and last diagonal entry.
fn chain(size: usize, ends: f64) -> SymmetricMatrix {
    let diagonal = (0..size).map(|i| (i, i, if i == 0 || i == size - 1 { ends } else { 2.0 }));
    let triplets: Vec<_> = diagonal.chain((1..size).map(|i| (i, i - 1, -1.0))).collect();
    SymmetricMatrix::from_triplets(size, &triplets).unwrap()
}

#[test]
fn a_loaded_string_hangs_in_a_parabola() {
    let size = 200;
    let sides = [vec![1.0; size], vec![-2.0; size]].concat();
    let solutions = Cholesky::new(&chain(size, 2.0)).unwrap().solve(&sides).unwrap();
    for i in 0..size {
        let sag = ((i + 1) * (size - i)) as f64 / 2.0;
        assert_relative_eq!(solutions[i], sag, max_relative = 1e-9);
        assert_relative_eq!(solutions[size + i], -2.0 * sag, max_relative = 1e-9);
    }
}

#[test]
fn refactoring_follows_the_values_and_survives_a_failure() {
    let mut cholesky = Cholesky::new(&chain(2, 2.0)).unwrap();
    assert_eq!(cholesky.refactor(&chain(2, -1.0)), Err(SolveError::NotPositiveDefinite));
    assert!(cholesky.solve(&[1.0, 1.0]).is_err());
    cholesky.refactor(&chain(2, 5.0)).unwrap();
    assert_relative_eq!(cholesky.solve(&[1.0, 1.0]).unwrap()[0], 0.25, max_relative = 1e-12);
}

#[test]
fn a_string_held_nowhere_has_no_solution() {
    assert!(Cholesky::new(&chain(50, 1.0)).and_then(|c| c.solve(&[1.0; 50])).is_err());
}

#[test]
fn an_empty_system_has_an_empty_solution() {
    let empty = SymmetricMatrix::from_triplets(0, &[]).unwrap();
    assert_eq!(Cholesky::new(&empty).unwrap().solve(&[]), Ok(vec![]));
}
