//! The genetic algorithm itself: selection, crossover, mutation and survival (Harders 4.3.1).

use std::ops::RangeInclusive;

use viscera_core::internal::parallel::*;
use viscera_core::{Cancelled, Progress, Rng, Seed};

/// The probability that two parents exchange the ends of their genomes (Harders 4.3.3).
const CROSSOVER: f64 = 0.8;
/// The coefficients a and b of the adaptive mutation rate a / generation + b (Harders 4.13).
const MUTATION: (f64, f64) = (0.2, 0.001);
/// The standard deviation of the mutation of a real gene: at first, and its limits.
const FIRST_STRIDE: f64 = 0.05;
const STRIDES: RangeInclusive<f64> = 1e-7..=0.5;
/// A cost this low means that the reference has been recovered, to about one part in a million.
const EXACT: f64 = 1e-13;

/// What a gene holds.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Genes {
    /// 0 or 1.
    Binary,
    /// A number from 0 to 1.
    Real,
}

#[derive(Debug, Clone)]
pub(super) struct Individual {
    pub(super) genome: Vec<f64>,
    pub(super) cost: f64,
    /// How far its children's real genes mutate. It is inherited, and mutates too.
    stride: f64,
}

/// What evolution lowers.
pub(super) trait Cost: Sync {
    /// Whether an evaluation is long enough to be worth handing to another thread.
    const IS_SLOW: bool = true;

    /// A relative squared error, or infinity. A `relative` with much the same genes may shorten the work.
    fn of(&self, genome: &[f64], relative: Option<&Individual>) -> f64;
}

impl<F: Fn(&[f64]) -> f64 + Sync> Cost for F {
    fn of(&self, genome: &[f64], _: Option<&Individual>) -> f64 {
        self(genome)
    }
}

/// A population that evolves towards a lower cost.
pub(super) struct Evolution {
    genes: Genes,
    /// The fittest first.
    population: Vec<Individual>,
    pub(super) generation: usize,
    rng: Rng,
}

impl Evolution {
    /// A population with real `genomes`.
    pub(super) fn new(genomes: impl Iterator<Item = Vec<f64>>, seed: Seed) -> Self {
        let founder = |genome| Individual { genome, cost: f64::INFINITY, stride: FIRST_STRIDE };
        Self {
            genes: Genes::Real,
            population: genomes.map(founder).collect(),
            generation: 0,
            rng: seed.rng(),
        }
    }

    /// Rounds every gene, and keeps them binary from now on.
    pub(super) fn make_binary(&mut self) {
        self.genes = Genes::Binary;
        self.population
            .iter_mut()
            .flat_map(|individual| &mut individual.genome)
            .for_each(|gene| *gene = gene.round());
    }

    pub(super) fn fittest(&self) -> &[f64] {
        &self.population[0].genome
    }

    /// Breeds up to `generations`, and stops early at an exact match.
    pub(super) fn run<C: Cost>(
        &mut self,
        generations: usize,
        cost: &C,
        progress: &Progress,
    ) -> Result<(), Cancelled> {
        let size = self.population.len();
        let grain = if C::IS_SLOW { 1 } else { size };
        // From within the pool, handing out a generation costs no sleep and wake of a thread.
        rayon::scope(|_| {
            self.population.par_iter_mut().for_each(|individual| {
                (individual.cost, individual.stride) =
                    (cost.of(&individual.genome, None), FIRST_STRIDE);
            });
            self.population.sort_by(|a, b| a.cost.total_cmp(&b.cost));
            for generation in 0..generations {
                if self.population[0].cost <= EXACT {
                    break;
                }
                if C::IS_SLOW || generation % 1000 == 0 {
                    progress.report("breeding springs", generation as f64 / generations as f64)?;
                }
                self.generation += 1;
                let (mut children, mothers): (Vec<_>, Vec<_>) =
                    (0..size).map(|_| self.breed()).unzip();
                children.par_iter_mut().zip(mothers).with_min_len(grain).for_each(
                    |(child, mother)| {
                        child.cost = cost.of(&child.genome, Some(&self.population[mother]));
                    },
                );
                // Children come first and so win ties, which lets the search drift across plateaus.
                children.append(&mut self.population);
                children.sort_by(|a, b| a.cost.total_cmp(&b.cost));
                children.truncate(size);
                self.population = children;
            }
            Ok(())
        })
    }

    /// A child, and the index of its mother.
    fn breed(&mut self) -> (Individual, usize) {
        let (mother, father) = (self.spin_roulette(), self.spin_roulette());
        let mut child = self.population[mother].clone();
        if self.rng.chance(CROSSOVER) {
            let cut = self.rng.below(child.genome.len());
            child.genome[cut..].copy_from_slice(&self.population[father].genome[cut..]);
        }
        self.mutate(&mut child);
        (child, mother)
    }

    /// Draws an individual with a probability in proportion to the inverse of its cost.
    fn spin_roulette(&mut self) -> usize {
        let fitness = |individual: &Individual| individual.cost.recip();
        let mut ball = self.rng.uniform() * self.population.iter().map(fitness).sum::<f64>();
        let stops = |individual: &Individual| {
            ball -= fitness(individual);
            ball <= 0.0
        };
        self.population.iter().position(stops).unwrap_or(0)
    }

    /// Changes one gene, and others at the adaptive rate.
    fn mutate(&mut self, child: &mut Individual) {
        let rate = MUTATION.0 / self.generation as f64 + MUTATION.1;
        let count = 1 + (rate * child.genome.len() as f64 + self.rng.uniform()) as usize;
        child.stride =
            (child.stride * self.rng.normal().exp()).clamp(*STRIDES.start(), *STRIDES.end());
        for _ in 0..count {
            let index = self.rng.below(child.genome.len());
            let gene = &mut child.genome[index];
            *gene = match self.genes {
                Genes::Binary => 1.0 - *gene,
                Genes::Real => (*gene + child.stride * self.rng.normal()).clamp(0.0, 1.0),
            };
        }
    }
}
