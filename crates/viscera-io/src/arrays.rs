//! Arrays of single precision, in the plain formats that computer vision reads.

use viscera_core::Image;

/// The bytes of a portable float map (`.pfm`), whose rows run from the bottom up.
pub fn encode_pfm(image: &Image<f32>) -> Vec<u8> {
    // The negative scale says that the numbers are little-endian.
    let header = format!("Pf\n{} {}\n-1.0\n", image.width(), image.height());
    let rows = image.pixels().chunks(image.width().max(1)).rev();
    with_numbers(header.into_bytes(), rows.flatten())
}

/// The bytes of a flow file (`.flo`) of the Middlebury benchmark (Baker et al. 2011).
pub fn encode_flo(image: &Image<[f32; 2]>) -> Vec<u8> {
    let [width, height] = image.size().map(|side| (side as u32).to_le_bytes());
    with_numbers([*b"PIEH", width, height].concat(), image.pixels().as_flattened())
}

/// The bytes of a NumPy file (`.npy`) of these `rows`.
pub fn encode_npy<const N: usize>(rows: &[[f32; N]]) -> Vec<u8> {
    /// With the ten bytes before it, the description fills a multiple of 64.
    const LENGTH: usize = 118;
    let shape = format!("({}, {N})", rows.len());
    let description = format!("{{'descr': '<f4', 'fortran_order': False, 'shape': {shape}}}");
    let padded = format!("{description:0$}\n", LENGTH - 1);
    let header = [b"\x93NUMPY\x01\x00", &(LENGTH as u16).to_le_bytes()[..], padded.as_bytes()];
    with_numbers(header.concat(), rows.as_flattened())
}

fn with_numbers<'a>(mut header: Vec<u8>, numbers: impl IntoIterator<Item = &'a f32>) -> Vec<u8> {
    header.extend(numbers.into_iter().flat_map(|number| number.to_le_bytes()));
    header
}
