//! Methods that let options be set in one chained expression.

/// Gives a struct one method for each field, of the field's name, that takes and returns the struct.
/// The method of an `Option` takes the plain value too. Write a type, or that within an `Option`, as
/// `impl Into<T>` to take whatever converts to it.
///
/// Every field must be listed, or the call does not compile. Those after `except` get no method.
///
/// ```
/// #[derive(Default)]
/// pub struct SawOptions {
///     pub teeth: usize,
///     pub depth: Option<f64>,
///     pub wood: Option<String>,
/// }
///
/// viscera_core::internal::setters!(SawOptions {
///     teeth: usize,
///     depth: Option<f64>,
///     wood: Option<impl Into<String>>,
/// });
///
/// let options = SawOptions::default().teeth(24).depth(1.5).wood("oak");
/// assert_eq!((options.teeth, options.depth, options.wood.as_deref()), (24, Some(1.5), Some("oak")));
/// assert_eq!(options.depth(None).depth, None);
/// ```
///
/// ```compile_fail
/// pub struct SawOptions {
///     pub teeth: usize,
///     pub depth: Option<f64>,
/// }
///
/// viscera_core::internal::setters!(SawOptions { teeth: usize });
/// ```
#[doc(hidden)]
#[macro_export]
macro_rules! __setters {
    ($options:ident { $($fields:tt)* } $(except $($skipped:ident),+)?) => {
        impl $options {
            $crate::__setters!(@methods [$($($skipped)+)?] $($fields)*);
        }
    };
    (@methods [$($seen:ident)*] $field:ident: Option<impl Into<$value:ty>> $(, $($rest:tt)*)?) => {
        $crate::__setters!(@method $field: impl Into<$value> => Some($field.into()));
        $crate::__setters!(@methods [$($seen)* $field] $($($rest)*)?);
    };
    (@methods [$($seen:ident)*] $field:ident: impl Into<$value:ty> $(, $($rest:tt)*)?) => {
        $crate::__setters!(@method $field: impl Into<$value> => $field.into());
        $crate::__setters!(@methods [$($seen)* $field] $($($rest)*)?);
    };
    (@methods [$($seen:ident)*] $field:ident: Option<$value:ty> $(, $($rest:tt)*)?) => {
        $crate::__setters!(@method $field: impl Into<Option<$value>> => $field.into());
        $crate::__setters!(@methods [$($seen)* $field] $($($rest)*)?);
    };
    (@methods [$($seen:ident)*] $field:ident: $value:ty $(, $($rest:tt)*)?) => {
        $crate::__setters!(@method $field: $value => $field);
        $crate::__setters!(@methods [$($seen)* $field] $($($rest)*)?);
    };
    (@methods [$($seen:ident)*]) => {
        #[allow(dead_code)]
        fn every_field_is_listed(&self) {
            let Self { $($seen: _),* } = self;
        }
    };
    (@method $field:ident: $argument:ty => $value:expr) => {
        #[doc = concat!("Sets [`", stringify!($field), "`](field@Self::", stringify!($field), ").")]
        #[inline]
        #[must_use]
        pub fn $field(mut self, $field: $argument) -> Self {
            self.$field = $value;
            self
        }
    };
}
