import io
import math
import re
from functools import partial
from time import perf_counter

import brickwork
from brickwork import Program, racing
from brickwork.search.log import Claim, Log
from brickwork.search.state import Search, Stalled
from tests.conftest import ROOT


def test_the_log_tells_the_story_on_standard_error(command):
    ended = command("solve", ROOT / "examples/offers.lp", "--log", "--json", "--method", "blocks")
    assert ended.stdout.startswith("{")
    assert all(re.match(r" *\d+\.\d\d s  \w", line) for line in ended.stderr.splitlines())
    story = "model: maximize", "structure: n-fold", "column generation", r"solution \d+ by n-fold", "optimal"
    assert re.search(".*".join(story), ended.stderr, re.DOTALL)


def test_allocate_and_pack_have_a_log(command, tmp_path):
    (tmp_path / "offers.csv").write_text("who,gain\na,5\nb,6\n")
    (tmp_path / "boxes.csv").write_text("xmin,ymin,xmax,ymax\n0,0,2,1\n1,0,4,1\n")
    allocated = command("allocate", tmp_path / "offers.csv", "--by", "who", "--maximize", "gain", "--log")
    assert "solution 11 by" in allocated.stderr
    packed = command("pack", tmp_path / "boxes.csv", "--log").stderr
    assert re.match(r".{9}  model: 2 shapes.*packing: .*solution 1 by packing", packed, re.DOTALL)


def test_an_allocation_tells_one_story_that_ends_with_its_result(caplog):
    offers = {"who": ["a", "b"], "gain": [5, 6], "spend": [2, 3]}
    with caplog.at_level("INFO", "brickwork"):
        brickwork.allocate(offers, "who", "gain", {"spend": 4}, time_limit=0)
        assert "objective 5" in caplog.messages[-1]
        caplog.clear()
        assert (
            len(brickwork.allocate(offers, "who", "gain", {"spend": 4}, at_least={"gain": 7}).conflict) == 2
        )
    assert caplog.text.count("model:") == 1
    assert "status infeasible" in caplog.messages[-1]


def test_a_solution_that_is_shown_late_keeps_its_time_and_is_shown_once():
    log = Log([stream := io.StringIO()], began := perf_counter() - 9)
    log.note("first")
    for value, method in (5, "n-fold"), (5 - 1e-13, "highs"):
        log.watched = partial(tuple, [Claim(value, method, began + 1), Claim(-math.inf)])
        log.flush()
    assert [line.split(" s  ")[1] for line in stream.getvalue().splitlines()[1:]] == [
        "solution 5 by n-fold at 1.00 s"
    ]


def test_the_logger_says_why_an_engine_stopped_and_is_silent_unless_asked(monkeypatch, caplog, capsys):
    def stalling(*_):
        raise Stalled("the prices run away")

    monkeypatch.setattr(racing, "run_engine", stalling)
    program = Program([-10, -13, -7], [[4, 6, 3]], row_upper=9, upper=1, integer=True)
    brickwork.solve(program)
    assert (caplog.text, *capsys.readouterr()) == ("", "", "")
    with caplog.at_level("INFO", "brickwork"):
        brickwork.solve(program)
    assert "the n-fold engine stops: the prices run away" in caplog.text
    assert "solution -20 by highs" in caplog.text


def test_a_flood_of_improvements_makes_few_lines():
    stream, began = io.StringIO(), perf_counter()
    search = Search(Program([1], [[1]]), log=Log([stream], began))
    search.log.watched = search.claims
    for value in range(1000, 0, -1):
        search.offer(value, list)
        search.phase("diving")
        search.log.tick()
    assert len(stream.getvalue().splitlines()) <= 2 + 3 * (perf_counter() - began)
