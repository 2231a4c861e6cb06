//! The states and the variants of an abdomen's organs, in the words of an operative note.

use viscera_geometry::internal::{
    AbdomenPlan, CysticArtery, CysticDuct, GallbladderState, LiverState, Viscus,
};

use super::Finding;
use crate::OrganReport;

/// The findings of one `viscus` of the patient in `plan`, which came out as in `report`.
pub(super) fn of_viscus(viscus: Viscus, plan: &AbdomenPlan, report: &OrganReport) -> Vec<Finding> {
    let size = |name: &str| report.measurements_mm.get(name).copied().unwrap_or_default();
    let finding = |term: String, text: String| Finding {
        organ: report.name.clone(),
        term,
        text,
        pathology: None,
    };
    let of_state = |state: &str, text: String| finding(format!("{state}_{}", viscus.name()), text);
    match viscus {
        Viscus::Liver => vec![of_state(plan.liver.name(), liver(plan.liver).to_owned())],
        Viscus::Gallbladder => {
            let [length, width, wall, stone] =
                ["length", "width", "wall", "largest_stone"].map(size);
            let state = gallbladder(plan.gallbladder);
            let text = format!("{state}, {length:.0} by {width:.0} mm, wall {wall:.1} mm");
            let stones = match plan.stones {
                0 => None,
                1 => Some(format!("one gallstone, {stone:.0} mm")),
                count => Some(format!("{count} gallstones, up to {stone:.0} mm")),
            };
            let stones = stones.map(|text| finding("gallstones".to_owned(), text));
            [of_state(plan.gallbladder.name(), text)].into_iter().chain(stones).collect()
        }
        Viscus::CysticDuct => {
            let text = format!("{}, {:.0} mm long", cystic_duct(plan.cystic_duct), size("length"));
            vec![of_state(plan.cystic_duct.name(), text)]
        }
        Viscus::CysticArtery => {
            vec![of_state(plan.cystic_artery.name(), cystic_artery(plan.cystic_artery).to_owned())]
        }
        _ => Vec::new(),
    }
}

fn liver(state: LiverState) -> &'static str {
    match state {
        LiverState::Normal => "smooth liver with a thin edge",
        LiverState::Fatty => "fatty liver with a blunt edge",
        LiverState::Cirrhotic => "nodular, cirrhotic liver",
    }
}

fn gallbladder(state: GallbladderState) -> &'static str {
    match state {
        GallbladderState::Normal => "normal gallbladder",
        GallbladderState::Slim => "slim gallbladder",
        GallbladderState::Distended => "distended gallbladder",
        GallbladderState::Inflamed => "acutely inflamed gallbladder",
    }
}

fn cystic_duct(variant: CysticDuct) -> &'static str {
    match variant {
        CysticDuct::Lateral => "cystic duct with the usual lateral insertion",
        CysticDuct::Medial => "cystic duct that winds behind the bile duct to a medial insertion",
        CysticDuct::Low => "cystic duct with a low insertion",
        CysticDuct::Parallel => "cystic duct that runs parallel to the bile duct",
        CysticDuct::High => "cystic duct with a high insertion",
        CysticDuct::Short => "short cystic duct",
    }
}

fn cystic_artery(variant: CysticArtery) -> &'static str {
    match variant {
        CysticArtery::Usual => "single cystic artery within the hepatocystic triangle",
        CysticArtery::Anterior => "cystic artery in front of the common hepatic duct",
        CysticArtery::Short => "short cystic artery from a looping right hepatic artery",
        CysticArtery::Double => "double cystic artery",
        CysticArtery::Inferior => "cystic artery below the cystic duct",
    }
}
