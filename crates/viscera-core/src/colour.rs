//! Colours, and the sRGB transfer function (IEC 61966-2-1).

use std::sync::LazyLock;

/// Red, green and blue from 0 to 1. Unless stated they are sRGB-encoded, as in an image file.
pub type Rgb = [f32; 3];

/// A curve from 0 to 1 in this many straight pieces is within 2e-7 of the transfer function.
const PIECES: usize = 2048;

static DECODING: LazyLock<Curve> = LazyLock::new(|| Curve::new(decode));
/// Over the square root of the light, which takes most of the bend out of it.
static ENCODING: LazyLock<Curve> = LazyLock::new(|| Curve::new(|root| encode(root * root)));

/// The light that an sRGB-encoded `colour` stands for.
#[inline]
pub fn to_linear(colour: Rgb) -> Rgb {
    let curve = &*DECODING;
    let light = |level: f32| match level {
        ..=0.040_45 => level / 12.92,
        ..1.0 => curve.at(level),
        _ => decode(level.into()),
    };
    [light(colour[0]), light(colour[1]), light(colour[2])]
}

/// The sRGB encoding of linear `light`.
#[inline]
pub fn to_srgb(light: Rgb) -> Rgb {
    let curve = &*ENCODING;
    let level = |light: f32| match light {
        ..=0.003_130_8 => 12.92 * light,
        ..1.0 => curve.at(light.sqrt()),
        _ => encode(light.into()),
    };
    [level(light[0]), level(light[1]), level(light[2])]
}

fn decode(level: f64) -> f32 {
    libm::pow((level + 0.055) / 1.055, 2.4) as f32
}

fn encode(light: f64) -> f32 {
    (1.055 * libm::pow(light, 1.0 / 2.4) - 0.055) as f32
}

/// A function's values at even steps from 0 to 1.
struct Curve([f32; PIECES + 1]);

impl Curve {
    fn new(function: fn(f64) -> f32) -> Self {
        Self(std::array::from_fn(|i| function(i as f64 / PIECES as f64)))
    }

    #[inline(always)]
    fn at(&self, x: f32) -> f32 {
        let place = x * PIECES as f32;
        let piece = (place as u16).min(PIECES as u16 - 1);
        let (from, to) = (self.0[usize::from(piece)], self.0[usize::from(piece) + 1]);
        from + (to - from) * (place - f32::from(piece))
    }
}

/// The brightness of `colour` by the weights of Rec. 709.
#[inline]
pub fn luminance([red, green, blue]: Rgb) -> f32 {
    0.2126 * red + 0.7152 * green + 0.0722 * blue
}

/// The nearest colour of 8 bits a channel.
#[inline]
pub fn to_bytes(colour: Rgb) -> [u8; 3] {
    colour.map(|c| (c * 255.0 + 0.5) as u8)
}

/// The colour that 8 bits a channel stand for.
#[inline]
pub fn from_bytes(bytes: [u8; 3]) -> Rgb {
    bytes.map(|byte| f32::from(byte) / 255.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn middle_grey_is_a_fifth_of_the_light() {
        approx::assert_abs_diff_eq!(to_linear([0.5; 3])[0], 0.214_04, epsilon = 1e-5);
    }

    #[test]
    fn the_tables_follow_the_standard_also_beyond_white() {
        for x in (5000..120_000).map(|i| i as f32 / 1e5) {
            let light = ((f64::from(x) + 0.055) / 1.055).powf(2.4) as f32;
            approx::assert_abs_diff_eq!(to_linear([x; 3])[1], light, epsilon = 2e-7);
            approx::assert_abs_diff_eq!(to_srgb([light; 3])[1], x, epsilon = 2e-7);
        }
        assert_eq!([to_linear([0.0, 1.0, 0.0]), to_srgb([0.0, 1.0, 0.0])], [[0.0, 1.0, 0.0]; 2]);
    }

    #[test]
    fn every_byte_survives_the_way_to_light_and_back() {
        for byte in 0..=255 {
            assert_eq!(to_bytes(to_srgb(to_linear(from_bytes([byte; 3])))), [byte; 3]);
        }
    }
}
