"""Whose a node in the `modules` table is."""

from pytest import approx

from tests.solvency.module_support import warned
from tests.solvency.ring_fenced.firms import NO_OTHER_RISK, inside, node, pair, run, shares
from tests.support import faults_of


def test_a_module_that_one_part_lacks_leaves_the_scr_incomplete():
    others = [node(key, 0) for key in NO_OTHER_RISK if key != "life"]
    market = [node("market", 10), node("market", 5, "WP")]
    result = run(modules=[*others, *market, node("life", 30)])
    assert not result.summary["complete"]
    assert "left out of the sums: WP/life." in warned(result)
    assert run(modules=[*others, *market, node("life", 0)]).summary["complete"]
    assert not run(modules=[*others, *market, node("life", 0, "remaining")]).summary["complete"]


def test_a_node_given_whole_in_one_part_has_no_sums_under_it():
    life = [{"best_estimate": 0, "mortality": 30, "expense": 40}]
    modules = run(life=life, modules=[node("life", 9, "WP")]).summary["modules"]
    assert modules["life"] == approx(pair(30, 40, 0.25) + 9)
    assert modules["life.mortality"] is None


def test_nodes_given_for_funds_that_merge_are_added_with_a_warning():
    given = [node("life", 30), node("life", 40, matching="yes"), node("health", 0, matching="yes")]
    result = run("eu-2027", modules=given)
    assert result.summary["modules"]["life"] == approx(70)
    assert result.summary["modules"]["health"] is None
    assert "Their charges are added" in warned(result)


CASH = {"type": "cash", "value": 1000, "cqs": 4, "issuer": "Bank"}


def test_a_merged_funds_node_does_not_pass_for_the_whole_parts():
    given = {"assets": [CASH], "modules": [node("default", 5, matching="yes")]}
    (fault,) = faults_of(run, "eu-2027", **given)
    assert "default for remaining too, or once with no part named. Under eu-2027" in fault


def test_the_remaining_parts_node_does_not_pass_for_a_merged_funds():
    assets = [shares(1, matching="yes")]
    (fault,) = faults_of(run, "eu-2027", assets=assets, modules=[node("life", 5, "remaining")])
    assert "life for matching too" in fault
    whole = run("eu-2027", assets=assets, modules=[node("life", 5)])
    assert whole.summary["modules"]["life"] == 5


def test_one_members_zero_leaves_the_others_risk_as_it_is():
    life = [{"best_estimate": 0, "expense": 7, "matching": "yes"}]
    zeros = [node("life", 0, "remaining"), node("health", 0, "remaining")]
    modules = run("eu-2027", life=life, modules=zeros).summary["modules"]
    assert (modules["life"], modules["health"]) == (approx(7), None)
    given = [node("life", 0, "remaining"), node("life.lapse", 9, matching="yes")]
    assert run("eu-2027", modules=given).summary["modules"]["life"] == approx(9)


def test_the_firms_zero_gives_way_to_a_merged_funds_sub_module():
    given = [node("life", 0), node("life.longevity", 9, matching="yes")]
    summary = run(modules=given, compare="eu-2027").summary
    assert (summary["scr"], summary["compare"]["eu-2027"]["scr"]) == approx((9, 9))


def test_a_fault_that_only_the_merging_causes_says_so():
    life = [{"best_estimate": 0, "expense": 7, "matching": "yes"}]
    (fault,) = faults_of(run, life=life, modules=[node("life", 30)], compare="eu-2027")
    assert "Under eu-2027, remaining, matching are one part" in fault


def test_a_node_that_one_part_gives_and_another_lacks_shows_as_partial():
    bond = {"type": "bond", "value": 100, "duration": 10, "cqs": 2}
    result = run(assets=inside("WP", bond), modules=[node("market.interest", 0, "remaining")])
    assert result.tables["tree"].set_index("module")["status"]["market.interest"] == "partial"


def test_the_firms_zero_does_not_fill_in_what_a_fund_has_not_run():
    life = inside("WP", {"best_estimate": 0, "expense": 7})
    (fault,) = faults_of(run, life=life, modules=[node("life", 0)])
    assert "A 0 holds for every part, unless ring_fenced is remaining" in fault
    result = run(modules=[node("life", 0), node("life.expense", 7, "WP")])
    assert "WP/life.mortality" in warned(result)


def test_the_firms_zero_holds_where_a_fund_could_work_out_a_zero_of_its_own():
    zeros = [node(key, 0) for key in (*NO_OTHER_RISK, "market.interest")]
    result = run(assets=inside("WP", shares(100)), modules=zeros)
    assert (result.summary["scr"], result.summary["complete"]) == (approx(39), True)
