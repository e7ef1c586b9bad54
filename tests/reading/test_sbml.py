import math
import sys

import libsbml
import pytest

import symepi as se


def maths(formula):
    return libsbml.writeMathMLToString(libsbml.parseL3Formula(formula)).partition("?>")[2]


def document(more="", amounts="false", law="k*A*small"):
    """A decays into B, which lies in a compartment five times as large."""
    species = f'hasOnlySubstanceUnits="{amounts}" boundaryCondition="false" constant="false"'
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2"><model>
<listOfFunctionDefinitions><functionDefinition id="twice">
{maths("lambda(x, 2*x)")}</functionDefinition></listOfFunctionDefinitions>
<listOfCompartments><compartment id="small" size="2" constant="true"/>
<compartment id="large" size="10" constant="true"/></listOfCompartments>
<listOfSpecies><species id="A" compartment="small" initialAmount="8" {species}/>
<species id="B" compartment="large" initialConcentration="1" {species}/></listOfSpecies>
<listOfParameters><parameter id="k" value="9" constant="true"/>
<parameter id="p" value="1" constant="false"/></listOfParameters>
<listOfReactions><reaction id="r" reversible="false">
<listOfReactants><speciesReference species="A" stoichiometry="1" constant="true"/></listOfReactants>
<listOfProducts><speciesReference species="B" stoichiometry="1" constant="true"/></listOfProducts>
<kineticLaw>{maths(law)}<listOfLocalParameters><localParameter id="k" value="0.5"/></listOfLocalParameters></kineticLaw>
</reaction></listOfReactions>{more}</model></sbml>"""


def event(trigger, inside=""):
    return f"""<listOfEvents><event useValuesFromTriggerTime="true">
    <trigger initialValue="true" persistent="true">{maths(trigger)}</trigger>{inside}<listOfEventAssignments>
    <eventAssignment variable="p">{maths("0")}</eventAssignment></listOfEventAssignments></event></listOfEvents>"""


def test_concentrations_in_compartments_of_other_sizes():
    moved = 8 * (1 - math.exp(-1))
    assert se.simulate(se.parse(document()), 2).states[-1] == pytest.approx([(8 - moved) / 2, 1 + moved / 10])


def test_amounts_in_compartments_of_other_sizes():
    run = se.simulate(se.parse(document(amounts="true", law="twice(k)*A")), 2)
    assert run.states[-1] == pytest.approx([8 * math.exp(-2), 18 - 8 * math.exp(-2)])


@pytest.mark.parametrize(("trigger", "left"), [("time >= 1", 4 * math.exp(-0.5)), ("A < 3", 3)])
def test_events(trigger, left):
    assert se.simulate(se.parse(document(event(trigger), law="p*k*A*small")), 5)["A"][-1] == pytest.approx(left)


def test_rules_piecewise_and_time():
    rule = (
        f'<listOfRules><assignmentRule variable="p">{maths("piecewise(1, time < 1, 0)")}</assignmentRule></listOfRules>'
    )
    assert se.simulate(se.parse(document(rule, law="p*k*A*small")), 5)["A"][-1] == pytest.approx(4 * math.exp(-0.5))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (document(law="delay(A, 1)"), "delay is not supported"),
        (document(event("time > 1", f"<delay>{maths('2')}</delay>")), "event with a delay"),
        (document(f"<listOfRules><algebraicRule>{maths('p - 1')}</algebraicRule></listOfRules>"), "algebraic rule"),
        (document().replace("<sbml ", '<!DOCTYPE sbml [<!ENTITY x SYSTEM "local.txt">]><sbml '), "None is resolved"),
        (document()[:-40], "not valid SBML"),
    ],
    ids=range(5),
)
def test_what_is_not_supported_is_refused_by_name(text, message):
    with pytest.raises(se.SymepiError, match=message):
        se.parse(text)


def test_without_the_library_the_message_gives_the_command(monkeypatch):
    text = document()
    monkeypatch.setitem(sys.modules, "libsbml", None)
    monkeypatch.delitem(sys.modules, "symepi.reading.sbml.network", raising=False)
    monkeypatch.delitem(sys.modules, "symepi.reading.sbml.mathml", raising=False)
    with pytest.raises(se.SymepiError, match="pip install python-libsbml"):
        se.parse(text)
