//! The built-in tissues. Colours and sizes are synthetic: chosen to resemble photographs, not measured.
//!
//! To add a tissue, add its record here, and nothing else. A released one keeps its place in the list.

use crate::look::Pattern::{
    Bundles, Capillaries, Clouds, Grain, Lobules, Patches, Septa, Specks, Whorls,
};
use crate::look::{layer, look};
use crate::record::Role::{Accessory, Lesion, Organ, Vessel};
use crate::record::{Record, assumed, published, tissues};

tissues! {
    /// The lining of the uterus: pink, dotted with the openings of glands.
    Endometrium = Record::new("endometrium", Organ, look([208, 158, 142], &[
        layer(Clouds, 4.5, [186, 110, 106], 0.65).raised(0.5),
        layer(Grain, 1.1, [222, 178, 164], 0.3).stretched(2.5).raised(0.13),
        layer(Septa(0.25), 0.34, [174, 84, 90], 0.4).raised(-0.012),
        layer(Capillaries(0.12), 5.0, [164, 84, 104], 0.3),
        layer(Capillaries(0.045), 1.4, [178, 62, 70], 0.45),
        layer(Specks(0.3), 0.62, [230, 198, 184], 0.35).raised(0.035),
        layer(Specks(0.12), 1.7, [168, 44, 52], 0.6),
    ]))
    .roughness(0.14).translucency(0.6)
    .material(published(26.2e3, "Du et al. 2021, elastography, proliferative phase"))
    .called("uterine lining");

    /// The muscle of the uterus: interlacing bundles.
    Myometrium = Record::new("myometrium", Organ, look([196, 122, 116], &[
        layer(Clouds, 8.0, [172, 88, 90], 0.6),
        layer(Whorls, 3.5, [224, 176, 164], 0.3).stretched(1.5).raised(0.04),
        layer(Grain, 0.4, [160, 80, 82], 0.45).stretched(3.0).raised(0.02),
        layer(Specks(0.16), 2.6, [120, 28, 38], 0.8).raised(-0.04),
    ]))
    .roughness(0.25).translucency(0.3).coated("serosa").lined("endometrium")
    .cut(look([200, 128, 118], &[
        layer(Clouds, 8.0, [176, 92, 92], 0.55),
        layer(Whorls, 5.0, [226, 178, 164], 0.4).stretched(1.5),
        layer(Grain, 0.4, [164, 86, 86], 0.4).stretched(3.0),
        layer(Specks(0.16), 2.6, [120, 28, 38], 0.8),
    ]))
    .material(published(30e3, "Kiss et al. 2006, compression at 0.1 Hz"))
    .adjectives(&["uterine"])
    .called("uterus, uterine body, uterine wall, womb, cervix");

    /// A fibroid: pale, firm and whorled.
    Myoma = Record::new("myoma", Lesion, look([200, 168, 152], &[
        layer(Clouds, 3.5, [192, 116, 114], 0.8).raised(0.25),
        layer(Whorls, 6.0, [224, 202, 188], 0.16).raised(0.006),
        layer(Grain, 0.45, [188, 122, 118], 0.35).raised(0.024),
        layer(Capillaries(0.1), 3.0, [172, 92, 108], 0.3),
        layer(Capillaries(0.05), 1.0, [176, 62, 70], 0.55),
        layer(Specks(0.2), 0.8, [184, 84, 86], 0.3).raised(0.015),
    ]))
    .roughness(0.11).translucency(0.9)
    .cut(look([226, 208, 190], &[
        layer(Clouds, 6.0, [214, 176, 160], 0.5),
        layer(Bundles, 5.5, [178, 132, 122], 0.75),
        layer(Grain, 0.35, [238, 226, 212], 0.25),
    ]))
    .material(published(60e3, "Kiss et al. 2006, compression at 0.1 Hz"))
    .called("leiomyoma, fibroid");

    /// An endometrial polyp: soft, red and glandular.
    Polyp = Record::new("polyp", Lesion, look([200, 124, 116], &[
        layer(Clouds, 3.5, [176, 72, 80], 0.75).raised(0.35),
        layer(Grain, 0.7, [172, 74, 80], 0.35).raised(0.05),
        layer(Septa(0.25), 0.32, [218, 166, 152], 0.36).stretched(1.6).raised(0.01),
        layer(Specks(0.15), 1.1, [160, 38, 48], 0.55).raised(0.015),
    ]))
    .roughness(0.13).translucency(0.3)
    .material(published(15.7e3, "Du et al. 2021, elastography"))
    .called("polypus");

    /// The smooth peritoneal coat of an organ.
    Serosa = Record::new("serosa", Organ, look([208, 150, 144], &[
        layer(Clouds, 14.0, [184, 100, 106], 0.7).raised(0.3),
        layer(Clouds, 2.5, [222, 184, 172], 0.3).stretched(2.0).raised(0.06),
        layer(Capillaries(0.04), 4.0, [170, 62, 72], 0.4),
        layer(Grain, 0.7, [190, 116, 116], 0.2).raised(0.012),
    ]))
    .roughness(0.12).translucency(0.7)
    .material(assumed(30e3))
    .called("pleura, lung pleural, pericardium, thoracic cavity");

    /// Red-brown, with faint lobules and specks.
    Liver = Record::new("liver", Organ, look([140, 72, 70], &[
        layer(Clouds, 22.0, [116, 52, 62], 0.7).raised(0.8),
        layer(Clouds, 4.0, [148, 80, 70], 0.3).raised(0.16),
        layer(Septa(0.22), 1.3, [160, 98, 84], 0.22).raised(-0.012),
        layer(Grain, 0.8, [98, 38, 40], 0.22).raised(0.016),
        layer(Specks(0.14), 5.0, [178, 132, 116], 0.4),
    ]))
    .roughness(0.16).translucency(0.1)
    .cut(look([144, 80, 66], &[
        layer(Clouds, 14.0, [130, 62, 56], 0.5),
        layer(Lobules, 1.7, [100, 36, 36], 0.7),
        layer(Septa(0.1), 1.7, [182, 122, 94], 0.3),
        layer(Specks(0.1), 4.5, [204, 170, 146], 0.75),
    ]))
    .material(published(5.4e3, "Phys. Med. Biol. 64:225001 (2019), table 1, three times μ"))
    .adjectives(&["hepatic", "portal", "bile", "biliary"])
    .called("hepar, hepatic lobe, caudate lobe, quadrate lobe");

    /// Dark purple under a grey capsule.
    Spleen = Record::new("spleen", Organ, look([108, 60, 68], &[
        layer(Clouds, 18.0, [84, 42, 54], 0.7).raised(0.7),
        layer(Clouds, 4.0, [134, 92, 106], 0.3).raised(0.2),
        layer(Grain, 0.8, [80, 30, 46], 0.3).raised(0.02),
        layer(Specks(0.25), 1.5, [160, 128, 142], 0.3),
    ]))
    .roughness(0.16).translucency(0.1)
    .cut(look([104, 34, 44], &[
        layer(Clouds, 10.0, [78, 22, 36], 0.55),
        layer(Grain, 0.5, [132, 52, 56], 0.4),
        layer(Specks(0.2), 2.2, [190, 160, 160], 0.65),
        layer(Capillaries(0.03), 6.0, [186, 150, 146], 0.45),
    ]))
    .material(published(2.9e3, "Arda et al. 2011, elastography"))
    .adjectives(&["splenic"])
    .called("lien");

    /// Brown-red and finely grained.
    Kidney = Record::new("kidney", Organ, look([156, 84, 78], &[
        layer(Clouds, 15.0, [128, 60, 68], 0.65).raised(0.3),
        layer(Clouds, 3.5, [178, 124, 116], 0.3).raised(0.06),
        layer(Grain, 0.6, [120, 50, 52], 0.3).raised(0.012),
        layer(Capillaries(0.04), 5.0, [108, 34, 48], 0.35),
    ]))
    .roughness(0.12).translucency(0.3)
    .cut(look([176, 104, 86], &[
        layer(Clouds, 9.0, [156, 84, 76], 0.55),
        layer(Grain, 0.7, [198, 136, 110], 0.45),
        layer(Specks(0.22), 0.9, [122, 36, 40], 0.6),
    ]))
    .material(published(5e3, "Arda et al. 2011, elastography, cortex"))
    .adjectives(&["renal"])
    .called("renal capsule, renal parenchyma");

    /// Pale blue-grey.
    // The modulus is that of the filled organ, taken as one solid. Its wall alone is far stiffer.
    Gallbladder = Record::new("gallbladder", Organ, look([186, 184, 190], &[
        layer(Clouds, 16.0, [124, 144, 150], 0.7).raised(0.2),
        layer(Clouds, 5.0, [208, 178, 170], 0.5).raised(0.07),
        layer(Capillaries(0.04), 3.5, [172, 92, 108], 0.4),
        layer(Grain, 0.8, [208, 200, 200], 0.2).raised(0.01),
    ]))
    .roughness(0.1).translucency(0.9).hollow(2.0)
    .material(assumed(10e3))
    .called("cholecyst");

    /// Yellow lobules.
    Fat = Record::new("fat", Accessory, look([234, 176, 104], &[
        layer(Clouds, 14.0, [224, 142, 88], 0.7).raised(0.5),
        layer(Septa(0.25), 7.0, [204, 118, 60], 0.45).raised(-0.3),
        layer(Septa(0.3), 1.7, [216, 140, 68], 0.3).raised(-0.05),
        layer(Grain, 0.6, [246, 210, 130], 0.3).raised(0.012),
        layer(Capillaries(0.035), 6.0, [194, 72, 48], 0.45),
    ]))
    .roughness(0.13).translucency(0.7)
    .material(assumed(3e3).density(920.0))
    .called("adipose, omentum, mesentery, mediastinum, renal sinus");

    /// Pink gut wall, faintly striped.
    Bowel = Record::new("bowel", Organ, look([216, 158, 138], &[
        layer(Clouds, 12.0, [196, 112, 110], 0.65).raised(0.3),
        layer(Grain, 1.5, [228, 186, 164], 0.3).stretched(5.0).raised(0.05),
        layer(Capillaries(0.045), 3.0, [178, 66, 72], 0.45),
        layer(Grain, 0.5, [200, 126, 116], 0.2).raised(0.01),
    ]))
    .roughness(0.12).translucency(0.9).hollow(3.0)
    .material(assumed(20e3))
    .called("intestine, gut, duodenum, jejunum, ileum, caecum, cecum, appendix, colon, sigmoid, \
        rectum, esophagus");

    /// Red fascicles.
    Muscle = Record::new("muscle", Organ, look([140, 44, 46], &[
        layer(Clouds, 6.0, [120, 32, 40], 0.7).stretched(4.0).raised(0.2),
        layer(Grain, 0.5, [184, 88, 80], 0.55).stretched(14.0).raised(0.04),
        layer(Septa(0.16), 2.2, [212, 150, 138], 0.5).stretched(12.0).raised(-0.08),
    ]))
    .roughness(0.2).translucency(0.3)
    .material(published(11.1e3, "Arda et al. 2011, elastography, gastrocnemius"))
    .called("diaphragm, tongue, gluteus, autochthon, psoas, iliopsoas, rectus, oblique, levator, \
        levator scapulae, masseter, temporalis, pterygoid, digastric, sternocleidomastoid, \
        constrictor, trapezius, platysma, scalene, sternothyroid, thyrohyoid, prevertebral, \
        quadriceps, biceps, triceps, compartment, sartorius, deltoid, spinatus, \
        subscapularis, coracobrachial, pectoralis, serratus, teres major, teres minor, \
        latissimus, erector spinae, transversospinalis, quadratus");

    /// Silvery white fibres.
    Tendon = Record::new("tendon", Accessory, look([228, 220, 208], &[
        layer(Clouds, 5.0, [214, 188, 176], 0.6).stretched(5.0).raised(0.1),
        layer(Grain, 0.35, [188, 180, 178], 0.4).stretched(25.0).raised(0.03),
        layer(Septa(0.14), 1.6, [172, 150, 144], 0.6).stretched(20.0).raised(-0.04),
    ]))
    .roughness(0.2).translucency(0.12)
    .material(published(51.5e3, "Arda et al. 2011, elastography, Achilles tendon"))
    .called("aponeurosis");

    /// Ivory and porous.
    Bone = Record::new("bone", Organ, look([220, 198, 170], &[
        layer(Clouds, 10.0, [200, 166, 140], 0.6).raised(0.15),
        layer(Grain, 0.6, [200, 178, 148], 0.3).stretched(4.0).raised(0.025),
        layer(Specks(0.15), 1.4, [158, 96, 80], 0.6).stretched(2.5).raised(-0.05),
    ]))
    .roughness(0.35).translucency(0.12)
    .material(assumed(10e9).poisson(0.3).density(1900.0))
    .called("vertebra, spine, sacrum, coccyx, rib, sternum, clavicle, clavicula, scapula, \
        humerus, ulna, radius, carpal, phalanges, phalanx, hip, pelvis, ilium, femur, \
        patella, tibia, fibula, tarsal, skull, mandible, maxilla, jawbone, hyoid, zygomatic, \
        styloid, hard palate, tooth, teeth, incisor, canine, premolar, molar");

    /// Red marrow between trabeculae.
    Marrow = Record::new("marrow", Accessory, look([140, 40, 42], &[
        layer(Clouds, 7.0, [186, 104, 62], 0.35),
        layer(Grain, 0.5, [112, 28, 34], 0.4).raised(0.02),
        layer(Septa(0.17), 1.0, [226, 202, 168], 0.85).raised(0.1),
    ]))
    .roughness(0.25).translucency(0.3)
    .material(assumed(5e3))
    .called("pulp");

    /// The lining of the gut: velvety, with a close pattern of pits.
    Mucosa = Record::new("mucosa", Organ, look([216, 140, 126], &[
        layer(Clouds, 6.0, [196, 98, 96], 0.6).raised(0.2),
        layer(Grain, 1.4, [230, 172, 152], 0.35).raised(0.08),
        layer(Septa(0.22), 0.9, [176, 72, 76], 0.55).raised(-0.03),
        layer(Specks(0.2), 0.9, [236, 196, 178], 0.35),
    ]))
    .roughness(0.13).translucency(0.3)
    .material(assumed(10e3))
    .called("pharynx, larynx, soft palate, nasal cavity, maxillary sinus, sinus maxillary, \
        frontal sinus, sinus frontal, vagina");

    /// Loose, pale tissue with a net of vessels.
    Submucosa = Record::new("submucosa", Organ, look([226, 194, 162], &[
        layer(Clouds, 6.0, [224, 170, 146], 0.6).raised(0.15),
        layer(Septa(0.2), 1.6, [214, 166, 132], 0.35).raised(-0.03),
        layer(Capillaries(0.07), 11.0, [104, 84, 146], 0.9),
        layer(Capillaries(0.07), 7.0, [180, 44, 50], 1.0),
    ]))
    .roughness(0.2).translucency(0.3)
    .material(assumed(20e3))
    .called("lamina propria");

    /// The pale bundles of a hollow organ's wall.
    SmoothMuscle = Record::new("smooth_muscle", Organ, look([186, 96, 90], &[
        layer(Clouds, 5.0, [172, 76, 78], 0.5).stretched(4.0).raised(0.15),
        layer(Grain, 0.5, [222, 150, 134], 0.55).stretched(14.0).raised(0.04),
        layer(Septa(0.14), 1.6, [134, 50, 56], 0.6).stretched(16.0).raised(-0.06),
    ]))
    .roughness(0.2).translucency(0.3)
    .material(assumed(20e3))
    .called("muscularis, fallopian tube, uterine tube, oviduct");

    /// The abdominal wall from within: muscle and fat under a glossy, bluish membrane.
    Peritoneum = Record::new("peritoneum", Organ, look([192, 132, 136], &[
        layer(Patches, 60.0, [184, 176, 198], 0.65).stretched(1.5).raised(1.0),
        layer(Patches, 42.0, [220, 168, 112], 0.55).raised(1.2),
        layer(Clouds, 14.0, [158, 98, 110], 0.5).stretched(2.0).raised(0.7),
        layer(Grain, 2.2, [196, 168, 176], 0.25).stretched(7.0).raised(0.1),
        layer(Capillaries(0.04), 14.0, [140, 48, 62], 0.5),
    ]))
    .roughness(0.13).translucency(0.7)
    .material(assumed(30e3))
    .called("abdominal wall, abdominal cavity");

    /// Tan lobules between threads of fat.
    Pancreas = Record::new("pancreas", Organ, look([216, 166, 132], &[
        layer(Clouds, 12.0, [200, 132, 112], 0.6).raised(0.4),
        layer(Septa(0.2), 6.0, [226, 190, 124], 0.55).raised(-0.25),
        layer(Septa(0.28), 2.0, [178, 112, 94], 0.4).raised(-0.06),
        layer(Grain, 0.6, [228, 186, 156], 0.3).raised(0.015),
        layer(Capillaries(0.035), 5.0, [178, 66, 62], 0.4),
    ]))
    .roughness(0.16).translucency(0.4)
    .material(published(4.8e3, "Arda et al. 2011, elastography"))
    .adjectives(&["pancreatic"])
    .called("uncinate process");

    /// The thick, pale wall of the stomach.
    Stomach = Record::new("stomach", Organ, look([216, 174, 162], &[
        layer(Clouds, 18.0, [198, 132, 130], 0.65).raised(0.45),
        layer(Grain, 2.0, [228, 198, 184], 0.3).stretched(4.0).raised(0.06),
        layer(Capillaries(0.05), 9.0, [150, 74, 104], 0.4),
        layer(Capillaries(0.04), 3.2, [182, 72, 78], 0.4),
        layer(Grain, 0.6, [204, 146, 138], 0.2).raised(0.01),
    ]))
    .roughness(0.11).translucency(0.9).hollow(4.0)
    .material(assumed(20e3))
    .called("gaster, pylorus");

    /// A thick, elastic wall, pale pink, with small vessels of its own.
    Artery = Record::new("artery", Vessel, look([218, 156, 142], &[
        layer(Clouds, 7.0, [200, 104, 100], 0.6).stretched(2.0).raised(0.12),
        layer(Grain, 0.7, [232, 198, 178], 0.35).stretched(5.0).raised(0.02),
        layer(Capillaries(0.045), 2.4, [176, 50, 56], 0.5),
    ]))
    .roughness(0.13).translucency(0.3).holding([152, 28, 32], 0.8)
    .cut(look([228, 200, 176], &[
        layer(Clouds, 4.0, [216, 166, 150], 0.5),
        layer(Grain, 0.5, [238, 220, 200], 0.3),
    ]))
    .material(assumed(300e3))
    .called("arteries, arteria, aorta, aortic, aneurysm, celiac, coeliac, carotid, \
        brachiocephalic trunk, pulmonary trunk, sinotubular junction, pul, pul annulus");

    /// A thin wall through which the blood shows blue.
    Vein = Record::new("vein", Vessel, look([112, 92, 132], &[
        layer(Clouds, 9.0, [78, 58, 104], 0.7).stretched(2.0).raised(0.15),
        layer(Grain, 0.9, [164, 146, 172], 0.3).stretched(5.0).raised(0.015),
        layer(Capillaries(0.04), 3.5, [146, 62, 86], 0.35),
    ]))
    .roughness(0.1).translucency(0.1).holding([118, 24, 40], 0.55)
    .cut(look([212, 190, 184], &[
        layer(Clouds, 4.0, [186, 154, 164], 0.5),
        layer(Grain, 0.5, [228, 214, 206], 0.3),
    ]))
    .material(assumed(100e3))
    .called("vena, venous, portal, IVC, SVC");

    /// The wall of a bile duct or a ureter: greenish white.
    Duct = Record::new("duct", Vessel, look([194, 194, 164], &[
        layer(Clouds, 7.0, [144, 160, 124], 0.65).stretched(2.0).raised(0.1),
        layer(Grain, 0.7, [218, 208, 190], 0.3).stretched(4.0).raised(0.015),
        layer(Capillaries(0.045), 2.2, [180, 78, 76], 0.5),
    ]))
    .roughness(0.11).translucency(0.5).holding([178, 164, 112], 0.55)
    .cut(look([228, 222, 204], &[
        layer(Clouds, 4.0, [208, 200, 176], 0.5),
        layer(Grain, 0.5, [238, 234, 222], 0.3),
    ]))
    .material(assumed(100e3))
    .called("ductus, biliary tree, ureter, urethra, renal pelvis, calyx, calyces");

    /// A pale, fibrous sheet with streaks of fat.
    Ligament = Record::new("ligament", Accessory, look([220, 190, 180], &[
        layer(Clouds, 9.0, [204, 146, 144], 0.6).stretched(3.0).raised(0.2),
        layer(Patches, 14.0, [230, 186, 116], 0.6).stretched(3.0).raised(0.3),
        layer(Grain, 0.5, [236, 222, 214], 0.4).stretched(16.0).raised(0.03),
        layer(Capillaries(0.04), 4.0, [178, 66, 74], 0.45).stretched(2.5),
    ]))
    .roughness(0.14).translucency(0.7)
    .material(assumed(500e3))
    .called("fascia");

    /// White and fibrous, as an adhesion is.
    Scar = Record::new("scar", Lesion, look([226, 206, 196], &[
        layer(Clouds, 5.0, [208, 160, 154], 0.55).raised(0.15),
        layer(Whorls, 2.5, [238, 228, 220], 0.4).raised(0.03),
        layer(Grain, 0.5, [200, 164, 158], 0.25).raised(0.015),
    ]))
    .roughness(0.16).translucency(0.3)
    .material(assumed(100e3))
    .called("adhesion, synechia");

    /// A solid tumour: firm, off-white and nodular, with flecks of blood.
    Tumour = Record::new("tumour", Lesion, look([216, 196, 164], &[
        layer(Clouds, 8.0, [204, 158, 130], 0.65).raised(0.5),
        layer(Septa(0.2), 5.0, [188, 150, 132], 0.45).raised(-0.2),
        layer(Patches, 9.0, [222, 196, 116], 0.45),
        layer(Grain, 0.7, [232, 220, 198], 0.35).raised(0.03),
        layer(Capillaries(0.05), 2.5, [172, 62, 66], 0.4),
        layer(Specks(0.16), 3.2, [146, 42, 44], 0.65),
    ]))
    .roughness(0.16).translucency(0.6)
    .cut(look([198, 180, 146], &[
        layer(Clouds, 9.0, [184, 142, 118], 0.65),
        layer(Septa(0.16), 6.0, [150, 118, 106], 0.6),
        layer(Patches, 10.0, [186, 158, 84], 0.55),
        layer(Grain, 0.8, [214, 202, 178], 0.4),
        layer(Specks(0.2), 4.0, [128, 38, 40], 0.7),
    ]))
    .material(assumed(40e3))
    .called("tumor, lesion, nodule, mass, cancer, neoplasm, carcinoma, sarcoma, adenoma, \
        metastasis, metastases, HCC, GTV");

    /// Clear fluid under a thin, taut, bluish wall.
    Cyst = Record::new("cyst", Lesion, look([150, 156, 172], &[
        layer(Clouds, 12.0, [110, 116, 142], 0.7).raised(0.05),
        layer(Clouds, 3.5, [196, 192, 190], 0.35).raised(0.015),
        layer(Capillaries(0.035), 4.5, [168, 72, 88], 0.45),
    ]))
    .roughness(0.07).translucency(0.8)
    .cut(look([200, 176, 116], &[
        layer(Clouds, 14.0, [178, 146, 92], 0.5),
    ]))
    .material(assumed(3e3).density(1010.0))
    .called("pseudocyst");

    /// Pink and spongy, with its lobules outlined in grey.
    Lung = Record::new("lung", Organ, look([212, 150, 150], &[
        layer(Clouds, 20.0, [184, 106, 120], 0.65).raised(0.5),
        layer(Septa(0.07), 12.0, [96, 78, 92], 0.5).raised(-0.12),
        layer(Grain, 0.6, [232, 190, 184], 0.4).raised(0.02),
        layer(Specks(0.14), 4.0, [72, 62, 74], 0.5),
    ]))
    .roughness(0.15).translucency(0.1)
    .material(assumed(3e3).poisson(0.3).density(300.0))
    .adjectives(&["pulmonary"])
    .called("pulmo");

    /// The fine, tan lobules of a gland, such as the adrenal, thyroid or prostate.
    Gland = Record::new("gland", Organ, look([204, 146, 104], &[
        layer(Clouds, 8.0, [178, 104, 82], 0.65).raised(0.25),
        layer(Septa(0.24), 2.2, [156, 88, 72], 0.4).raised(-0.06),
        layer(Grain, 0.5, [224, 180, 126], 0.35).raised(0.015),
        layer(Capillaries(0.04), 3.5, [164, 52, 52], 0.4),
    ]))
    .roughness(0.15).translucency(0.4)
    .material(assumed(10e3))
    .called("adrenal, suprarenal, thyroid, prostate, parotid, submandibular, thymus, pituitary, \
        breast, seminal vesicle, testis, lymph node");

    /// The outer zone of a kidney: light red-brown, dotted with glomeruli.
    RenalCortex = Record::new("renal_cortex", Organ, look([172, 100, 84], &[
        layer(Clouds, 9.0, [152, 80, 74], 0.55).raised(0.15),
        layer(Grain, 0.7, [196, 134, 108], 0.45).raised(0.015),
        layer(Specks(0.22), 0.9, [122, 36, 40], 0.6),
    ]))
    .roughness(0.14).translucency(0.2)
    .material(published(5e3, "Arda et al. 2011, elastography, cortex"))
    .called("kidney cortex, cortex of kidney, renal column");

    /// The pyramids of a kidney: dark red, and striped by their tubules.
    RenalMedulla = Record::new("renal_medulla", Organ, look([116, 40, 48], &[
        layer(Clouds, 6.0, [94, 28, 40], 0.55).stretched(3.0),
        layer(Grain, 0.55, [176, 104, 100], 0.55).stretched(24.0).raised(0.02),
    ]))
    .roughness(0.14).translucency(0.1).radiating()
    .cut(look([112, 36, 46], &[
        layer(Clouds, 5.0, [92, 26, 40], 0.5),
        layer(Grain, 0.6, [178, 106, 102], 0.6),
    ]))
    .material(assumed(5e3))
    .called("kidney medulla, medulla of kidney, pyramid, renal papilla");

    /// The wall of a vessel that is not known as an artery or a vein.
    Vessel = Record::new("vessel", Vessel, look([170, 112, 126], &[
        layer(Clouds, 8.0, [136, 74, 100], 0.65).stretched(2.0).raised(0.12),
        layer(Grain, 0.8, [206, 170, 170], 0.3).stretched(5.0).raised(0.015),
        layer(Capillaries(0.04), 3.0, [160, 54, 68], 0.4),
    ]))
    .roughness(0.12).translucency(0.2).holding([112, 22, 32], 0.6)
    .cut(look([218, 194, 180], &[
        layer(Clouds, 4.0, [198, 160, 158], 0.5),
        layer(Grain, 0.5, [232, 216, 204], 0.3),
    ]))
    .material(assumed(100e3))
    .called("vasculature");

    /// Dark muscle under patches of fat.
    Heart = Record::new("heart", Organ, look([150, 66, 62], &[
        layer(Clouds, 14.0, [122, 44, 50], 0.65).raised(0.4),
        layer(Grain, 0.7, [176, 96, 86], 0.35).stretched(6.0).raised(0.02),
        layer(Patches, 38.0, [226, 180, 108], 0.8).stretched(1.6).raised(0.9),
        layer(Capillaries(0.04), 6.0, [110, 36, 62], 0.4),
    ]))
    .roughness(0.12).translucency(0.3)
    .material(assumed(20e3))
    .adjectives(&["coronary", "cardiac"])
    .called("myocardium, atrium, atrial appendage, heart ventricle, left ventricle, right \
        ventricle, outflow tract, annulus, cusp");

    /// Soft and pinkish grey, under a net of vessels.
    Brain = Record::new("brain", Organ, look([214, 178, 164], &[
        layer(Clouds, 12.0, [196, 146, 140], 0.6).raised(0.4),
        layer(Grain, 1.0, [226, 202, 188], 0.25).raised(0.01),
        layer(Capillaries(0.05), 10.0, [112, 62, 104], 0.6),
        layer(Capillaries(0.045), 3.5, [180, 54, 62], 0.55),
    ]))
    .roughness(0.11).translucency(0.8)
    .material(assumed(3e3))
    .adjectives(&["cerebral"])
    .called("brainstem, cerebrum, cerebellum, thalamus, hippocampus, caudate, lentiform, insula, \
        insular cortex, internal capsule, septum pellucidum, sulcus, frontal lobe, parietal \
        lobe, occipital lobe, temporal lobe");

    /// Ivory fascicles.
    Nerve = Record::new("nerve", Accessory, look([230, 214, 186], &[
        layer(Clouds, 5.0, [218, 184, 156], 0.55).stretched(5.0).raised(0.08),
        layer(Septa(0.16), 1.2, [196, 166, 138], 0.5).stretched(18.0).raised(-0.03),
        layer(Capillaries(0.04), 2.5, [184, 72, 72], 0.4).stretched(4.0),
    ]))
    .roughness(0.15).translucency(0.3)
    .material(assumed(50e3))
    .called("spinal cord, alveolar canal, incisive canal, lingual canal");

    /// Smooth and bluish white.
    Cartilage = Record::new("cartilage", Accessory, look([218, 218, 214], &[
        layer(Clouds, 9.0, [190, 198, 206], 0.6).raised(0.06),
        layer(Clouds, 3.0, [222, 204, 188], 0.35).raised(0.02),
        layer(Grain, 0.6, [202, 202, 200], 0.25).raised(0.004),
    ]))
    .roughness(0.1).translucency(0.1)
    .material(assumed(5e6))
    .called("intervertebral, meniscus, trachea, bronchus, bronchi, airway");

    /// The interlacing muscle of the urinary bladder.
    Bladder = Record::new("bladder", Organ, look([210, 156, 142], &[
        layer(Clouds, 13.0, [190, 114, 112], 0.65).raised(0.35),
        layer(Whorls, 9.0, [226, 190, 170], 0.25).raised(0.05),
        layer(Capillaries(0.05), 5.0, [168, 58, 72], 0.5),
        layer(Grain, 0.6, [196, 128, 120], 0.2).raised(0.012),
    ]))
    .roughness(0.13).translucency(0.8).hollow(3.0)
    .material(assumed(20e3))
    .called("detrusor");

    /// Pearly white and pitted, with bluish follicles.
    Ovary = Record::new("ovary", Organ, look([224, 206, 194], &[
        layer(Clouds, 7.0, [212, 170, 160], 0.55).raised(0.35),
        layer(Septa(0.16), 6.0, [198, 164, 152], 0.35).raised(-0.25),
        layer(Specks(0.3), 9.0, [150, 140, 166], 0.55).raised(0.4),
        layer(Grain, 0.6, [234, 222, 212], 0.3).raised(0.015),
    ]))
    .roughness(0.17).translucency(0.3)
    .material(assumed(20e3))
    .called("ovaries");

    /// The white of the eye, with its fine vessels.
    Eye = Record::new("eye", Organ, look([230, 226, 220], &[
        layer(Clouds, 6.0, [214, 206, 208], 0.55).raised(0.02),
        layer(Capillaries(0.03), 3.5, [188, 70, 76], 0.5),
    ]))
    .roughness(0.06).translucency(0.5)
    .material(assumed(500e3))
    .called("eyeball, sclera");

    /// A collection of straw-coloured fluid.
    // A very soft solid stands in for a liquid, here and for blood.
    Fluid = Record::new("fluid", Accessory, look([210, 186, 124], &[
        layer(Clouds, 18.0, [194, 158, 98], 0.55),
        layer(Clouds, 3.0, [222, 204, 154], 0.35),
    ]))
    .roughness(0.04).translucency(0.0)
    .material(assumed(1e3).density(1010.0))
    .called("effusion, ascites, subarachnoid space, ventricle");

    /// Dark blood or a clot.
    Blood = Record::new("blood", Accessory, look([100, 20, 28], &[
        layer(Clouds, 5.0, [62, 12, 20], 0.7).raised(0.15),
        layer(Grain, 0.9, [134, 38, 40], 0.35).raised(0.02),
    ]))
    .roughness(0.07).translucency(0.0)
    .material(assumed(1e3))
    .called("hemorrhage, haemorrhage, hematoma, haematoma, thrombus, clot");

    /// The lining of the cervical canal: paler than the endometrium, and finely papillary.
    Endocervix = Record::new("endocervix", Organ, look([218, 172, 160], &[
        layer(Clouds, 4.0, [200, 130, 126], 0.55).raised(0.2),
        layer(Grain, 0.9, [232, 198, 186], 0.35).stretched(4.0).raised(0.08),
        layer(Septa(0.25), 0.5, [188, 108, 110], 0.35).raised(-0.02),
        layer(Capillaries(0.045), 1.6, [182, 70, 78], 0.4),
    ]))
    .roughness(0.14).translucency(0.6)
    .material(assumed(25e3))
    .called("endocervical lining");

    /// Grey metal.
    Implant = Record::new("implant", Accessory, look([168, 170, 174], &[
        layer(Clouds, 12.0, [148, 150, 156], 0.5),
        layer(Grain, 0.3, [190, 192, 194], 0.35).stretched(20.0).raised(0.002),
    ]))
    .roughness(0.3).translucency(0.0)
    .material(assumed(110e9).poisson(0.3).density(4500.0))
    .called("prosthesis, stent, crown, bridge");

    /// Matt, with fine creases and pores.
    // It comes last, so that the "body of the uterus" and the "head of the pancreas" are no skin.
    Skin = Record::new("skin", Organ, look([196, 148, 122], &[
        layer(Clouds, 16.0, [182, 124, 104], 0.55).raised(0.1),
        layer(Septa(0.14), 0.9, [168, 116, 96], 0.3).stretched(1.8).raised(-0.02),
        layer(Specks(0.14), 1.3, [150, 98, 82], 0.4).raised(-0.02),
    ]))
    .roughness(0.5).translucency(0.05)
    .material(assumed(100e3))
    .called("body, face, head, auditory canal");
}
