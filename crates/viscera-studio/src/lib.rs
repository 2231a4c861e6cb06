//! A page in the browser on which a Viscera case is designed by looking at it.
