//! RLISP programs of many files: modules that load on demand, packages, and whole systems.

mod common;

use std::fs::File;
use std::time::{Duration, UNIX_EPOCH};

use common::{check, folder_with, transcas};

const PACKAGE: &[u8] = b"module shapes; create!-package('(shapes area), nil);
print 'header$ endmodule; end;";
const MODULE: &[u8] = b"module area; procedure square n; n * n; print 'area$ endmodule; end;";
const USER: &[u8] = b"symbolic; print 'start$ load_package shapes; load!-package 'shapes$
print square 7$ end;";

/// The least that is an algebra system: it prints what it is asked to do.
const SYSTEM: &[u8] = b"module core; create!-package('(core), nil);
procedure aeval u; u;
procedure reval u; u;
procedure setk(name, value); print list('setk, name, value);
procedure evallessp(u, v); t;
remprop('let, 'stat); procedure let u; print('let . u); put('let, 'stat, 'rlis);
remprop('forall, 'stat); procedure forall u; print('forall . u);
put('forall, 'stat, 'forallstat);
endmodule; end;";

#[test]
fn a_translated_package_loads_once_when_it_is_asked_for() {
    let files = [
        ("src/shapes/shapes.red", PACKAGE),
        ("src/shapes/area.red", MODULE),
        ("src/app/main.red", USER),
    ];
    let folder = folder_with(&files);
    let translated = transcas(folder.path(), &["translate", "src", "-o", "out"], "");
    assert_eq!(translated.status, Some(0), "{}", translated.errors);
    std::fs::remove_dir_all(folder.path().join("src")).unwrap();
    let finished = transcas(folder.path(), &["run", "out/app/main.ys"], "");
    check(&finished, 0, "start\nheader\narea\n49\n", &[]);
}

#[test]
fn a_package_without_a_translation_loads_from_its_source() {
    let folder = folder_with(&[
        ("shapes.red", PACKAGE),
        ("area.red", MODULE),
        ("main.red", USER),
    ]);
    let finished = transcas(folder.path(), &["run", "main.red"], "");
    check(&finished, 0, "start\nheader\narea\n49\n", &[]);
}

#[test]
fn a_missing_module_is_named() {
    let folder = folder_with(&[("shapes.red", PACKAGE), ("main.red", USER)]);
    let finished = transcas(folder.path(), &["run", "main.red"], "");
    check(
        &finished,
        1,
        "start\nheader\n",
        &["no file for the module area"],
    );
}

#[test]
fn translating_warns_of_a_package_that_the_program_lacks() {
    let folder = folder_with(&[("main.red", USER)]);
    let finished = transcas(
        folder.path(),
        &["translate", "main.red", "-o", "main.ys"],
        "",
    );
    check(
        &finished,
        0,
        "",
        &["the package `shapes` is not part of this program"],
    );
}

#[test]
#[cfg(unix)]
fn a_pipe_gives_what_its_command_prints() {
    let main = b"symbolic; rds pipe!-open(\"echo '(a 1)'\", 'input)$ print read()$ end;";
    let folder = folder_with(&[("main.red", main)]);
    check(
        &transcas(folder.path(), &["run", "main.red"], ""),
        0,
        "(a 1)\n",
        &[],
    );
}

#[test]
fn a_cycle_of_in_is_refused() {
    let folder = folder_with(&[
        ("a.red", b"in \"b.red\"$ end;"),
        ("b.red", b"in \"a.red\"$ end;"),
    ]);
    check(
        &transcas(folder.path(), &["run", "a.red"], ""),
        1,
        "",
        &["b.red reads itself"],
    );
}

#[test]
fn in_reads_a_file_where_it_stands() {
    let main = b"symbolic; n := 2$ in \"more.red\"$ print n$ end;";
    let folder = folder_with(&[
        ("more.red", b"symbolic; n := n * 21$ end;"),
        ("main.red", main),
    ]);
    check(
        &transcas(folder.path(), &["run", "main.red"], ""),
        0,
        "42\n",
        &[],
    );
}

#[test]
fn in_takes_a_translation_only_while_its_source_is_no_newer() {
    let folder = folder_with(&[
        ("main.red", b"symbolic; in \"part.red\"$"),
        ("part.red", b"symbolic; print 'source$"),
        ("part.ys", b"Echo(\"translation\");"),
    ]);
    let date = |name: &str, seconds: u64| {
        let file = File::options().write(true).open(folder.path().join(name));
        let time = UNIX_EPOCH + Duration::from_secs(seconds);
        file.unwrap().set_modified(time).unwrap();
    };
    let run = || transcas(folder.path(), &["run", "main.red"], "");
    date("part.ys", 2000);
    date("part.red", 2000);
    check(&run(), 0, "translation\n", &[]);
    date("part.red", 3000);
    check(&run(), 0, "source\n", &[]);
}

#[test]
fn off_raise_keeps_the_case_of_names_in_later_statements_and_files() {
    let main = b"symbolic; fluid '(!Big big); off raise; Big := 1$ big := 2$
        print {Big, big, '(a B)}$ in \"part.red\"$ on raise; print {Big, 'B}$";
    let folder = folder_with(&[("main.red", main), ("part.red", b"symbolic; print Big$")]);
    let finished = transcas(folder.path(), &["run", "main.red"], "");
    check(&finished, 0, "(1 2 (a !B))\n1\n(2 b)\n", &[]);
}

#[test]
fn a_package_keeps_its_syntax_to_itself_and_to_those_that_load_it() {
    let files: [(&str, &[u8]); 4] = [
        ("core/core.red", SYSTEM),
        (
            "odd/odd.red",
            b"module odd; create!-package('(odd), nil); newtok '((!+) joined); infix joined;
            on nosuchswitch; procedure a + b; list(a, b); share s; s := 5;
            put('lessp, 'boolfn, 'missing); endmodule; end;",
        ),
        (
            "plain/plain.red",
            b"module plain; print(1 + 2); print algebraic(if 1/2 < 2 then f s); endmodule; end;",
        ),
        (
            "user/user.red",
            b"module user; load_package odd; print(1 + 2); endmodule; end;",
        ),
    ];
    let folder = folder_with(&files);
    let arguments = [&["run"], &files.map(|(name, _)| name)[..]].concat();
    check(
        &transcas(folder.path(), &arguments, ""),
        0,
        "3\n(f s)\n(1 2)\n",
        &[],
    );
}

#[test]
fn a_package_that_is_translated_alone_calls_the_evaluator_of_its_system() {
    let package = b"module extra; procedure value u; reval u; algebraic;
        half := 1/2; let f(1) = 2, g(~x) => x when x > 0; for all y let h(y) = y; endmodule; end;";
    let folder = folder_with(&[("core.red", SYSTEM), ("extra.red", package)]);
    for name in ["core", "extra"] {
        let (source, output) = (format!("{name}.red"), format!("{name}.ys"));
        let translated = transcas(folder.path(), &["translate", &source, "-o", &output], "");
        assert_eq!(translated.status, Some(0), "{}", translated.errors);
    }
    let expected = "(setk half (quotient 1 2))\n\
        (let (equal (f 1) 2) (replaceby (g (!~ x)) (when x (greaterp x 0))))\n\
        (forall (y) t (let00 (quote ((equal (h y) y)))))\n";
    check(
        &transcas(folder.path(), &["run", "core.ys", "extra.ys"], ""),
        0,
        expected,
        &[],
    );
}

#[test]
fn a_system_may_bind_a_fluid_that_a_later_file_declares() {
    let early =
        b"procedure quietly; begin scalar !*quiet; !*quiet := t; return isquiet() end; end;";
    let late = b"symbolic; fluid '(!*quiet); procedure isquiet; !*quiet; print quietly()$ end;";
    let folder = folder_with(&[
        ("early.red", early),
        ("core.red", SYSTEM),
        ("late.red", late),
    ]);
    let finished = transcas(
        folder.path(),
        &["run", "early.red", "core.red", "late.red"],
        "",
    );
    check(&finished, 0, "t\n", &[]);
}

#[test]
fn ws_is_the_value_of_the_last_algebraic_statement() {
    let main = b"f(x)$ symbolic print ws$ end;";
    let folder = folder_with(&[("core.red", SYSTEM), ("main.red", main)]);
    let finished = transcas(folder.path(), &["run", "core.red", "main.red"], "");
    check(&finished, 0, "(f x)\n", &[]);
}

#[test]
fn a_system_with_its_own_reader_is_given_its_test_files() {
    let reader = b"symbolic; procedure xread u; nil; remprop('in, 'stat);
        procedure in u; print list(u, !*mode, semic!*); put('in, 'stat, 'rlis); algebraic; end;";
    let folder = folder_with(&[
        ("core.red", SYSTEM),
        ("reader.red", reader),
        ("a.tst", b"1 +;"),
    ]);
    let finished = transcas(
        folder.path(),
        &["run", "core.red", "reader.red", "a.tst"],
        "",
    );
    check(&finished, 0, "((\"a.tst\") algebraic !;)\n", &[]);
}

#[test]
fn a_source_that_runs_on_a_translated_system_has_its_operators() {
    let reader = b"symbolic; procedure xread u; nil; procedure both(a, b); list(a, b);
        preclis!* := '(plus both times); put('!&, 'switch!*, '(((!& nil both)))); end;";
    let main = b"symbolic print(1 && 2 * 3)$ end;";
    let folder = folder_with(&[
        ("core.red", SYSTEM),
        ("reader.red", reader),
        ("main.red", main),
    ]);
    transcas(
        folder.path(),
        &["translate", "core.red", "reader.red", "-o", "."],
        "",
    );
    let finished = transcas(
        folder.path(),
        &["run", "core.ys", "reader.ys", "main.red"],
        "",
    );
    check(&finished, 0, "(1 6)\n", &[]);
}

#[test]
fn a_hook_that_fails_leaves_a_hole_and_the_rest_is_translated() {
    let cases = [
        (
            "procedure hook; rederr \"no such shape\"; put('it, 'stat, 'hook);",
            "no such shape",
        ),
        (
            "procedure hook; xread1 t; put('it, 'stat, 'hook);",
            "the statement itself",
        ),
        (
            "procedure hook; nil; put('it, 'stat, 'hook);",
            "its parser reads nothing",
        ),
        (
            "procedure hook; while t do scan(); put('it, 'stat, 'hook);",
            "the file ends",
        ),
        (
            "procedure hook(u, v, m); typerr(u, \"shape\"); put('it, 'formfn, 'hook);",
            "invalid as",
        ),
        (
            "procedure hook(u, v, m); xread t; put('it, 'formfn, 'hook);",
            "xread is undefined",
        ),
        ("put('while, 'formfn, 'hook);", "cannot be replaced"),
    ];
    for (definition, reason) in cases {
        let source = format!("symbolic; {definition} it 1$ print 'after$ end;");
        let arguments = ["translate", "-", "--lang", "rlisp"];
        let finished = transcas(folder_with(&[]).path(), &arguments, &source);
        assert_eq!(finished.status, Some(1), "{definition}");
        assert!(finished.errors.contains(reason), "{}", finished.errors);
        assert!(String::from_utf8_lossy(&finished.output).contains("print(Quote(after))"));
    }
}

#[test]
fn a_fault_inside_a_parsed_statement_runs_no_later_parser() {
    let parser = "symbolic; procedure hook; xread t; put('it, 'stat, 'hook);\n";
    let source = format!("{parser}{}end;", "it (1 + ;\n".repeat(40));
    let arguments = ["translate", "-", "--lang", "rlisp"];
    let finished = transcas(folder_with(&[]).path(), &arguments, &source);
    assert_eq!(finished.status, Some(1));
    assert!(
        finished.errors.contains("cannot be read"),
        "{}",
        finished.errors
    );
}

#[test]
fn comments_inside_a_parsed_statement_are_kept_and_a_parser_prints_again() {
    let source = "symbolic; procedure hook; << print 'reading; xread t >>; put('it, 'stat, 'hook);
        it % first\n comment second; print 1$ end;";
    let folder = folder_with(&[("a.red", source.as_bytes())]);
    check(
        &transcas(folder.path(), &["translate", "a.red", "-o", "a.ys"], ""),
        0,
        "",
        &[],
    );
    let text = std::fs::read_to_string(folder.path().join("a.ys")).unwrap();
    assert!(
        text.contains("// first") && text.contains("// second"),
        "{text}"
    );
    check(
        &transcas(folder.path(), &["run", "a.ys"], ""),
        0,
        "reading\n1\n",
        &[],
    );
}
