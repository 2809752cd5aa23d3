import json

import pytest

from queues import Coxian, QueueError, read_queue

TOML = """servers = 3
discipline = "Non preemptive"

[[classes]]
name = "Gehäuse"
arrival_rate = 0.4
mean_time = 2.5
priority = 2

[[classes]]
arrival_rate = 0.25
service = { rates = [2, 0.25], proceed = [0.125] }
"""
JOB = {"arrival_rate": 1, "mean_time": 0.5}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_toml_as_editors_save_it(tmp_path, encoding, newline):
    path = tmp_path / "shop.toml"
    path.write_bytes(TOML.replace("\n", newline).encode(encoding))
    queue = read_queue(path)
    assert (queue.servers, queue.discipline) == (3, "non-preemptive")
    assert queue.names == ("Gehäuse", "class 2")
    assert queue.mean_time.tolist() == [2.5, 1]
    assert queue.priority.tolist() == [2, 2]


@pytest.mark.parametrize("name", ["shop.json", "shop.txt"])
def test_json_is_known_by_its_content(tmp_path, name):
    content = {"servers": 2, "capacity": None, "classes": [JOB]}
    (tmp_path / name).write_text(json.dumps(content), encoding="utf-16")
    assert read_queue(str(tmp_path / name)).utilisation == 0.25


def test_arrivals_may_stand_in_the_class_or_above_it():
    arrivals = {"arrivals": {"rates": [2, 2], "proceed": [1]}}
    inside = read_queue({"servers": 2, "classes": [{"mean_time": 1, **arrivals}]})
    above = read_queue({"servers": 2, "classes": [{"mean_time": 1}], **arrivals})
    assert inside.arrivals == above.arrivals == Coxian((2, 2), (1,))


def test_every_problem_is_listed_with_its_place():
    classes = [
        {"name": "a", "arival_rate": 1, "mean_time": "2"},
        {"name": "b", "arrival_rate": -1, "scv": 2, "service": {"rates": [1, 2]}, "capacity": 4},
    ]
    with pytest.raises(QueueError) as caught:
        read_queue({"server": 2, "classes": classes})
    for part in (
        "Did you mean servers?",
        "servers is missing",
        'Class 1: "arival_rate" is not a key here. Did you mean arrival_rate?',
        "Class 1 (a): mean_time is '2'",
        "move it to the top",
        "Class 2 (b): scv and service",
        "Class 2 (b): in service, proceed has 0 entries",
        "Class 2 (b): arrival_rate is -1",
    ):
        assert part in str(caught.value)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"servers = ", "not valid TOML"),
        (b'{"servers": 1,\n}', "not valid JSON"),
        (b'{"servers": 1, "servers": 2}', "given 2 times"),
        (b'{"servers": 1, "classes": [3]}', "list of tables"),
        (b'{"servers": 1, "classes": [{"arrival_rate": NaN, "mean_time": 1}]}', "finite"),
        (b'{"servers": 1, "classes": [{"arrival_rate": true, "mean_time": 1}]}', "finite"),
        (b"servers = 1", "no classes"),
        (TOML.encode("cp1252"), "line 5: this is not UTF-8"),
        (b"PK\x03\x04", "workbook"),
    ],
)
def test_a_broken_file_is_refused(tmp_path, content, message):
    (tmp_path / "shop").write_bytes(content)
    with pytest.raises(QueueError, match=message):
        read_queue(tmp_path / "shop")


def test_a_missing_file_is_refused(tmp_path):
    with pytest.raises(QueueError, match="cannot be read"):
        read_queue(tmp_path / "none.toml")
