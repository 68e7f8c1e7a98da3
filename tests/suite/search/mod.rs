//! Outcomes, equivalence, triples and grading.

mod grading;
mod questions;
mod wider_sample;
