//! Conversions to and from the image crate's types.
//!
//! A buffer keeps its channels as they are: grey is `Image<T>`, RGB is `Image<[T; 3]>` and RGBA is
//! `Image<[T; 4]>`. The way to a buffer fails only if a side does not fit its `u32`.

use std::num::TryFromIntError;

use image::{DynamicImage, ImageBuffer, Luma, Pixel, Rgb32FImage};

use crate::{Image, Rgb};

macro_rules! convert_buffers {
    ($($ours:ty, $theirs:ty: $import:expr, $export:expr;)*) => {$(
        impl<T: Copy> From<ImageBuffer<$theirs, Vec<T>>> for Image<$ours>
        where
            $theirs: Pixel<Subpixel = T>,
        {
            fn from(buffer: ImageBuffer<$theirs, Vec<T>>) -> Self {
                let (width, height) = (buffer.width() as usize, buffer.height() as usize);
                Self { width, height, pixels: buffer.pixels().map($import).collect() }
            }
        }

        impl<T> TryFrom<Image<$ours>> for ImageBuffer<$theirs, Vec<T>>
        where
            $theirs: Pixel<Subpixel = T>,
        {
            type Error = TryFromIntError;

            fn try_from(image: Image<$ours>) -> Result<Self, Self::Error> {
                let (width, height) = (image.width.try_into()?, image.height.try_into()?);
                let buffer = Self::from_raw(width, height, $export(image.pixels));
                Ok(buffer.expect("an image holds width times height pixels"))
            }
        }
    )*};
}

convert_buffers! {
    T, Luma<T>: |pixel| pixel.0[0], std::convert::identity;
    [T; 3], image::Rgb<T>: |pixel| pixel.0, Vec::into_flattened;
    [T; 4], image::Rgba<T>: |pixel| pixel.0, Vec::into_flattened;
}

/// From a picture of any depth, whose range becomes 0 to 1. Opacity is dropped.
impl From<DynamicImage> for Image<Rgb> {
    #[inline]
    fn from(picture: DynamicImage) -> Self {
        picture.into_rgb32f().into()
    }
}

/// To a picture of floats, which `into_rgb8` turns into bytes.
impl TryFrom<Image<Rgb>> for DynamicImage {
    type Error = TryFromIntError;

    #[inline]
    fn try_from(image: Image<Rgb>) -> Result<Self, Self::Error> {
        Rgb32FImage::try_from(image).map(Self::ImageRgb32F)
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;
    use image::{GrayImage, RgbImage, RgbaImage};

    use super::*;

    #[test]
    fn buffers_convert_both_ways_with_each_pixel_in_its_place() {
        let grey = GrayImage::from_fn(3, 2, |x, y| [(x + 10 * y) as u8].into());
        let colour = RgbImage::from_fn(3, 2, |x, y| [x as u8, y as u8, 7].into());
        let opaque = RgbaImage::from_fn(3, 2, |x, y| [x as u8, y as u8, 7, 255].into());
        assert_eq!(Image::from(grey.clone())[(2, 1)], 12);
        assert_eq!(Image::from(colour.clone())[(2, 1)], [2, 1, 7]);
        assert_eq!(Image::from(opaque.clone())[(2, 1)], [2, 1, 7, 255]);
        assert_eq!(Image::from(grey.clone()).try_into(), Ok(grey));
        assert_eq!(Image::from(colour.clone()).try_into(), Ok(colour));
        assert_eq!(Image::from(opaque.clone()).try_into(), Ok(opaque));
    }

    #[test]
    fn a_picture_of_bytes_becomes_colours_from_0_to_1_and_comes_back() {
        let bytes = RgbImage::from_pixel(2, 1, [255, 51, 0].into());
        let colours = Image::<Rgb>::from(DynamicImage::from(bytes.clone()));
        assert_abs_diff_eq!(colours[(1, 0)][..], [1.0, 0.2, 0.0][..], epsilon = 1e-6);
        assert_eq!(DynamicImage::try_from(colours).unwrap().into_rgb8(), bytes);
    }

    #[cfg(target_pointer_width = "64")]
    #[test]
    fn an_image_too_wide_for_a_buffer_is_refused() {
        assert!(GrayImage::try_from(Image::filled(1 << 32, 0, 0u8)).is_err());
    }
}
