"""Bad input gets one line with the cause and the cure, exit status 2, and harms nothing."""

from pathlib import Path

import pytest


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("run -K 3 -N 3 -M 4", "from 0 to all N = 3"),
        ("run -K 3 -q 1.5", "from 0 to 1"),
        ("run -K 3 -q nan", "not a number"),
        ("run -K 3 -q 1/0", "not a number"),
        ("run -K 3 -q 0.3333333333", "like 1/3"),
        ("run -K 3", "add -q"),
        ("run -q 0.5", "add -K"),
        ("run -K 0 -q 0.5", "at least 1"),
        ("run -K 2.5 -q 0.5", "not a whole number"),
        ("run -K 3 -q 0.5 -M 1", "give only one"),
        ("run -K 3 -q 0.5 --demand 1,2", "the demand is for 2 users, but -K says 3"),
        ("run -N 2 -q 0.5 --demand 1,3", "raise -N"),
        ("run -q 0.5 --demand 0,1", "files count from 1"),
        ("run -q 0.5 --pattern 2,0", "at least 1"),
        ("run -K 3 -q 0.5 -F 8Mb", "not a size"),
        ("run -K 3 -q 0.5 --scheme adaptiv", "did you mean 'adaptive'"),
        ("run -K 3 -q 0.5 --scheme pda", "--placement parity"),
        ("run -K 3 -q 0.5 --scheme none.py:f", "cannot read scheme none.py"),
        ("run -K 3 -q 0.5 --placement decentralised", "did you mean 'decentralized'"),
        ("run -K 7 -q 0.5 --placement parity", "a multiple of 2 users"),
        ("run -K 3 -q 0.5 --packet-size 8", "--placement decentralized"),
        ("run -K 3 -q 0.5 --loss 1", "at most 0.99"),
        ("run -K 3 -q 0.5 --loss 0.1,0.2", "one for each user"),
        ("run -K 3 -q 0.5 --mtu 8", "like 1500B"),
        ("run -K 3 -q 0.5 --loss 0.1 --repair fountian", "did you mean 'fountain'"),
        ("run -K 3 -q 0.5 --colour", "ccemu run --help"),
        ("run -q 0.5 --library library --demand cafe.pdf", "did you mean 'café.pdf'"),
        ("run -q 0.5 --library library --pattern 1,1,1,1,1", "the library has 4"),
        ("run -K 3 -q 0.5 --library nowhere", "does not exist"),
        ("run -K 3 -q 0.5 --library library/empty", "not a folder"),
        ("run -K 3 -q 0.5 --library library --out library/sub --force", "inside the library"),
        ("run -K 60 -q 0.5", "118,264,581,564,861,424 subfiles"),
        ("run -K 60 -q 0.5", "ccemu rates"),
        ("run -K 3 -q 0.5 -F 100TB", "ccemu rates"),
        ("run -K 3 -q 0.5 -N 1e12", "ccemu rates"),
        ("run -K 5000 -q 0", "over the limit of 1,024"),
        ("verify -K 60 -q 0.5", "ccemu rates"),
        ("place -K 60 -q 0.5 --out net", "ccemu rates"),
        ("rates -K 1e9 -q 0.5", "at most 100,000"),
        ("demands -K 3 --model gibs", "did you mean 'gibbs'"),
        ("demands -K 3 --model zipf --correlation 0.5", "not for zipf demands"),
        ("demands -K 3 --graph rign", "did you mean 'ring'"),
        ("demands --trace none.csv", "cannot read the trace"),
        ("sweep -K 3 -q 0.5:0:0.1", "must rise"),
        ("sweep -K 3 -q 0:1:1e-9", "take a larger step"),
        ("plot none.csv --out figure.png", "cannot read the results"),
        ("plot none.csv --out figure.gif", ".png, .svg or .pdf"),
        ("serve nowhere --out round.bcast", "ccemu place"),
        ("decode none.cache none.bcast --out received", "check the path"),
    ],
)
def test_one_line_names_the_cause(refusal, files, command, cause):
    assert cause in refusal(command)
    assert [path.name for path in Path().iterdir()] == ["library"]


def test_a_folder_of_hidden_files_is_empty(refusal):
    Path("library").mkdir()
    Path("library/.DS_Store").touch()
    assert "is empty" in refusal("run --library library -K 2 -q 0.5")


@pytest.mark.parametrize("command", ["run", "rates", "verify", "sweep", "place --out net"])
def test_a_dangling_link_is_skipped_with_a_note(ccemu, files, command):
    Path("library/link").symlink_to("nowhere")
    finished = ccemu(f"{command} --library library -K 2 -q 0.5")
    assert "Skipped 1 dangling link in the library: link" in finished.out + finished.err


def test_out_replaces_other_files_only_when_forced(ccemu, refusal, files):
    command = "run --library library --demand 2,2 -q 0.5 --scheme coded --out received"
    mine = Path("received/coded/user-2/café.pdf")
    mine.parent.mkdir(parents=True)
    mine.write_text("mine")
    assert "--force" in refusal(command)
    assert (mine.read_text(), Path("received/coded/user-1").exists()) == ("mine", False)
    ccemu(command, "--force")
    assert mine.read_bytes() == files["café.pdf"]
    ccemu(command)  # Files that are already right lose nothing.


def test_the_memory_limit_can_be_set(ccemu, refusal, monkeypatch):
    ccemu("run -K 2 -q 0.5 -F 20MB --scheme coded")
    monkeypatch.setenv("CCEMU_MEMORY", "250MB")
    assert "the limit here is 250 MB" in refusal("run -K 2 -q 0.5 -F 20MB --scheme coded")
