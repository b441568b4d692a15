import json
import pickle

from emulator.support.notes import Note, Notes


def test_a_note_keeps_its_kind_on_the_way_to_a_worker_and_is_text_in_json():
    (note,) = pickle.loads(pickle.dumps(Notes([Note("Slow.", kind="wait"), "Slow."])))
    assert (note.kind, json.dumps(note)) == ("wait", '"Slow."')
