use super::*;

fn areas(text: &str) -> Result<Vec<f64>, String> {
    let table = Table::parse(Path::new("t"), text).map_err(|fault| fault.to_string())?;
    table.numbers("Area").map_err(|error| error.fault.to_string())
}

#[test]
fn every_dialect_gives_the_same_numbers() {
    for text in [
        "Area,Round\n1234.5,0.9\n2.25,0.8\n",
        " ,Area,Round\n1,1234.5,0.9\n2,2.25,0.8\n",
        "Area,Round, \n1234.5,0.9,1\n2.25,0.8,2\n",
        "Area;Round\n1234,5;0,9\n2,25;0,8\n",
        "sep=;\nArea;Round\n1.234,5;0,9\n2,25;0,8\n",
        "Label\tArea\na, left\t1 234,5\nb, right\t2,25\n",
        "Grains, slide 4\nExported on,2026\n\nLabel,Area,Round\n,,\na,\"1,234.5\",0.9\n\nb,2.25,0.8\n",
        "Grains;;\n\nAREA (µm²);Round;\n1234,5;0,9;\nAREA (µm²);Round;\n2,25;0,8;\n# end\n",
        "Label, \"Area\"\na, 1.2345e3\nb, +2.25\n",
        "Area   Round\n 1234.5  0.9\n 2.25    0.8\n",
        "Area\n1234,5\n2,25\n",
        "Area\tRound\nµm²\t[1]\n1234.5\t0.9\n2.25\t0.8\n",
        " ,Label,Area\n1,a,1234.5\n2,b,2.25\n3,Mean,618.375\n4,SD,871.332\nTotal:,,1236.75\n",
        "Kind,Area\nmax,1234.5\nmax,2.25\n",
        "Area;\n1234,5;\n2,25;\n",
        "Grains of slide 4\nArea [mm2]\n1234.5\n2.25",
    ] {
        assert_eq!(areas(text), Ok(vec![1234.5, 2.25]), "{text}");
    }
}

#[test]
fn other_cells_settle_a_doubtful_mark() {
    assert_eq!(areas("Area;Round\n1,234;0,9\n"), Ok(vec![1.234]));
    assert_eq!(areas("Area;Round\n1,234;0.9\n"), Ok(vec![1234.0]));
    assert_eq!(areas("Area,Count\n1.234,9\n"), Ok(vec![1.234]));
    assert_eq!(areas("Area,Count\n1,234\n5,678\n"), Ok(vec![1.0, 5.0]));
}

#[test]
fn what_cannot_be_read_is_named_with_its_line() {
    for (text, message) in [
        ("Area;Count\n1,234;9\n", "line 2: \"1,234\" in column \"Area\" may have"),
        ("Area;Count\n1.5;9\n2,5;9\n", "line 3: \"2,5\" in column \"Area\" has another"),
        ("Area,Count\n1,9\n\n\nNaN,9\n2,9\n3,9\n", "line 5: \"NaN\" in column \"Area\" is not"),
        ("Area,Round\n1,5,0,9\n2,5,0,8\n", "line 2 has 4 cells under a header of 2"),
        ("Size,Round\n1,2\n", "no column is called \"Area\"; choose among \"Size\", \"Round\""),
        ("Area (px),Area (mm)\n1,2\n", "columns 1 and 2 both"),
        ("Area\n#DIV/0!\n1\n2\n3\n", "line 2: \"#DIV/0!\" in column \"Area\" is not"),
        ("Area,Round\n", "it holds no row"),
        ("", "it holds no row"),
    ] {
        let error = areas(text).unwrap_err();
        assert!(error.starts_with(message), "{error}");
    }
}

#[test]
fn a_first_row_without_numbers_is_blamed_and_not_the_header() {
    for (first, cell, keeps_header) in [
        ("a,n.d.,low", "n.d.", true),
        ("a,12 mm2,<0.5", "12 mm2", true),
        ("a,lost,lost", "lost", true),
        ("s0.tif,torn,folded", "torn", true),
        ("a,torn,folded", "torn", false),
    ] {
        let text =
            format!("Grains\nLabel,Area,Round\n{first}\ns1.tif,1,2\ns2.tif,3,4\ns3.tif,5,6\n");
        let expected = format!("line 3: \"{cell}\" in column \"Area\" is not a number");
        assert!(areas(&text).unwrap_err().starts_with(&expected), "{first}");
        let table = Table::parse(Path::new("t"), &text).unwrap();
        assert!(!keeps_header || table.texts("Label").unwrap().len() == 4, "{first}");
    }
    for text in [" ,Area\n1,torn\n2,5\n3,6\n4,7\n", "Area\ntorn\n5\n6\n7\n"] {
        assert!(areas(text).unwrap_err().starts_with("line 2: \"torn\" in column \"Area\""));
    }
    assert_eq!(areas("Operator,Anonymous\nLabel,Area\na,1\nb,2\nc,3\n"), Ok(vec![1.0, 2.0, 3.0]));
}

#[test]
fn columns_without_a_header_are_numbered() {
    let table = Table::parse(Path::new("t"), "1.5,up\n2.5,down\n").unwrap();
    assert_eq!(table.numbers("1").unwrap(), [1.5, 2.5]);
    assert_eq!(table.texts("2").unwrap(), ["up", "down"]);
}

#[test]
fn a_covariate_may_be_grouped_in_thousands() {
    let text = "file;volume;mass\na.obj;1 234,5;1.500,5\nb.obj;2 000,0;2.000,25\n";
    let found =
        Table::parse(Path::new("t"), text).unwrap().covariates(&["a.obj", "b.obj"]).unwrap();
    assert_eq!((&found["volume"], &found["mass"]), (&vec![1234.5, 2000.0], &vec![1500.5, 2000.25]));
}

#[test]
fn covariates_follow_the_files_and_leave_out_text() {
    let text = "File;age;sex\nleft/a.obj;31,5;f\nright/a.obj;40;m\nb.obj;52;f\n";
    let table = Table::parse(Path::new("t"), text).unwrap();
    let found = table.covariates(&["data/b.obj", "data/left/a.obj"]).unwrap();
    assert_eq!(found, [("age".to_owned(), vec![52.0, 31.5])].into());
    let error = table.covariates(&["ab.obj"]).unwrap_err();
    assert!(error.to_string().contains("no row has ab.obj"), "{error}");

    let twice = Table::parse(Path::new("t"), "file,age\na.obj,1\nleft/a.obj,2\n").unwrap();
    assert!(matches!(twice.covariates(&["left/a.obj"]).unwrap_err().fault, Fault::Ambiguous(_)));
}
