from pathlib import Path

EXAMPLES = Path(__file__).parents[2] / "examples"


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def test_the_examples_are_written_whole_and_may_be_asked_for_twice(cli, tmp_path):
    folder = tmp_path / "new" / "examples"
    assert [cli("examples", folder).code for _ in range(2)] == [0, 0]
    assert contents(folder) == contents(EXAMPLES)


def test_an_edited_example_is_kept(cli, tmp_path):
    (tmp_path / "stations.csv").write_text("mine")
    run = cli("examples", tmp_path)
    assert (run.code, contents(tmp_path)) == (2, {"stations.csv": b"mine"})
    assert "would replace" in run.err
    assert "cannot make the folder" in cli("examples", tmp_path / "stations.csv").err
