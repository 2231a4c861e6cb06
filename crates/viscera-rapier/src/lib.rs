//! Viscera's scenes in the rapier physics engine, to press, grasp and cut.
