import json

from tests.support import ROOT


def test_the_command_lists_them_and_prints_one_file_whole(run):
    status, printed, _ = run("instruments", "--json")
    listed = {one["name"]: one for one in json.loads(printed)["instruments"]}
    assert (status, listed["ncha3"]["windows"]["binge drinking"]) == (0, "the last two weeks")
    assert run("instruments", "nsduh") == (0, (ROOT / "data/nsduh.rules.toml").read_text(), "")


def test_an_error_in_bundled_rules_says_how_to_copy_them(run, write):
    export = write("N3Q25A,N3Q28\n1,\n2,0")
    status, _, error = run("tabulate", export)
    assert status == 2
    assert "use campusfit tabulate --suggest-rules" in error
    assert "These are the bundled rules" in " ".join(
        run("tabulate", export, "--suggest-rules")[1].replace("#", "").split()
    )
