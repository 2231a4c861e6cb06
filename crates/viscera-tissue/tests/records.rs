//! The records are complete, and names find them.

use viscera_tissue::internal::{RECORDS, Record, Role};

fn tissue_of(name: &str) -> Option<&'static str> {
    Record::mentioned_in(name).map(|place| RECORDS[place].name)
}

#[test]
fn no_record_lacks_anything() {
    let is_tissue = |name: &str| RECORDS.iter().any(|record| record.name == name);
    for record @ &Record { name, elasticity, .. } in RECORDS {
        assert!(elasticity.young > 0.0 && elasticity.density > 0.0, "{name} has no material");
        assert!((0.0..0.5).contains(&elasticity.poisson), "{name} has no Poisson ratio");
        assert!((0.0..=1.0).contains(&record.roughness), "{name} has no roughness");
        assert!((0.0..=1.0).contains(&record.translucency), "{name} has no translucency");
        for look in record.section.iter().chain([&record.surface]) {
            assert!(!look.layers.is_empty(), "{name} has no markings");
        }
        assert_eq!(record.lumen.is_some(), record.role == Role::Vessel, "{name}");
        assert!(record.terms().count() > 1, "{name} has no clinical name");
        assert!(is_tissue(record.lining) && record.coat.is_none_or(is_tissue), "{name}");
    }
}

#[test]
fn every_name_of_a_tissue_finds_that_tissue() {
    for record in RECORDS {
        for term in record.terms() {
            assert_eq!(tissue_of(term), Some(record.name), "{term}");
        }
    }
}

#[test]
fn every_class_of_total_segmentator_finds_its_tissue_in_any_case_and_with_any_separator() {
    let capitalized = |word: &str| word[..1].to_uppercase() + &word[1..];
    for line in include_str!("total_segmentator.txt").lines().filter(|it| !it.starts_with('#')) {
        let (tissue, classes) = line.split_once(": ").unwrap();
        for class in classes.split(' ').flat_map(|it| [it.to_owned(), it.replace("left", "right")])
        {
            let spellings = ["_", " ", "-", ".", ""].map(|separator| class.replace('_', separator));
            let camel_case: String = class.split('_').map(capitalized).collect();
            for name in spellings.iter().chain([&camel_case]) {
                for name in [name.clone(), name.to_uppercase(), name.to_lowercase()] {
                    assert_eq!(tissue_of(&name), Some(tissue), "{name}");
                }
            }
        }
    }
}

#[test]
fn the_names_of_atlases_and_of_hand_made_masks_find_their_tissues() {
    for (name, tissue) in [
        ("hepaticVein", "vein"),
        ("hepaticartery", "artery"),
        ("nodule2", "tumour"),
        ("Tumor of the liver", "tumour"),
        ("VH_F_round_ligament_of_liver", "ligament"),
        ("VH_F_cystic_duct", "duct"),
        ("body_of_uterus", "myometrium"),
        ("Head of pancreas", "pancreas"),
        ("gall bladder", "gallbladder"),
        ("oesophagus", "bowel"),
    ] {
        assert_eq!(tissue_of(name), Some(tissue), "{name}");
    }
}

#[test]
fn a_term_within_another_word_is_no_mention() {
    for name in ["sliver", "label 7", "Segment_1", "tribe", "fatal", "", "печень", "İ"] {
        assert_eq!(tissue_of(name), None, "{name}");
    }
}
