using System.Text.RegularExpressions;

namespace KzActors.Tests.Configuration.Sbml;

internal static class SbmlSamples
{
    /// <summary>Every supported construct of Level 3.</summary>
    public static string Everything { get; } = Document($"""
        <notes><p xmlns="http://www.w3.org/1999/xhtml">Café <b>model</b></p></notes>
        <listOfFunctionDefinitions>
          <functionDefinition id="hill">
            {Math("(lambda x K (/ (square x) (+ (square K) (square x))))")}
          </functionDefinition>
          <functionDefinition id="square">{Math("(lambda x (* x x))")}</functionDefinition>
        </listOfFunctionDefinitions>
        <listOfCompartments>
          <compartment id="cell" size="4" constant="true"/>
          <compartment id="unsized" constant="true"/>
        </listOfCompartments>
        <listOfSpecies>
          <species id="A" compartment="cell" initialConcentration="2.5" hasOnlySubstanceUnits="false"/>
          <species id="B" compartment="unsized" hasOnlySubstanceUnits="true"/>
          <species id="food" compartment="cell" initialAmount="6" boundaryCondition="true"/>
          <species id="total" compartment="cell"/>
        </listOfSpecies>
        <listOfParameters>
          <parameter id="k" value="5e-1" constant="true"/>
          <parameter id="shift" value="-1.5" constant="true"/>
          <parameter id="dose" value="1" constant="false"/>
          <parameter id="ramp" constant="false"/>
        </listOfParameters>
        <listOfInitialAssignments>
          <initialAssignment symbol="B">{Math("(* A ramp)")}</initialAssignment>
          <initialAssignment symbol="burst">{Math("(+ 1 2)")}</initialAssignment>
        </listOfInitialAssignments>
        <listOfRules>
          <assignmentRule variable="total">{Math("(+ A food)")}</assignmentRule>
          <assignmentRule variable="ramp">{Math("(+ 2 time)")}</assignmentRule>
        </listOfRules>
        <listOfReactions>
          <reaction id="make" reversible="false" fast="false">
            <listOfReactants><speciesReference species="food" stoichiometry="1"/></listOfReactants>
            <listOfProducts><speciesReference id="burst" species="A"/></listOfProducts>
            <listOfModifiers><modifierSpeciesReference species="B"/></listOfModifiers>
            <kineticLaw>{Math("(* k dose food (hill B half))")}
              <listOfLocalParameters>
                <localParameter id="k" value="8"/><localParameter id="half" value="5"/>
              </listOfLocalParameters>
            </kineticLaw>
          </reaction>
          <reaction id="pair" reversible="true" fast="false">
            <listOfReactants>
              <speciesReference species="A"/><speciesReference species="A" stoichiometry="2"/>
            </listOfReactants>
            <listOfProducts><speciesReference species="A"/><speciesReference species="B"/></listOfProducts>
            <kineticLaw>{Math("(* cell (abs k) A A)")}</kineticLaw>
          </reaction>
        </listOfReactions>
        <listOfEvents>
          <event id="feed" useValuesFromTriggerTime="true">
            <trigger initialValue="false" persistent="true">{Math("(geq time 2)")}</trigger>
            <listOfEventAssignments>
              <eventAssignment variable="A">{Math("3")}</eventAssignment>
              <eventAssignment variable="dose">{Math("(+ make shift)")}</eventAssignment>
            </listOfEventAssignments>
          </event>
        </listOfEvents>
        """);

    /// <summary>Relies on the defaults of Level 2, and uses what only that level has.</summary>
    public static string LevelTwo { get; } = Document(
        $"""
        <listOfUnitDefinitions>
          <unitDefinition id="substance"><listOfUnits><unit kind="item"/></listOfUnits></unitDefinition>
        </listOfUnitDefinitions>
        <listOfCompartments>
          <compartment id="c" size="2"/><compartment id="point" spatialDimensions="0"/>
        </listOfCompartments>
        <listOfSpecies>
          <species id="X" compartment="c" initialAmount="7.5"/>
          <species id="Y" compartment="point" initialAmount="1"/>
        </listOfSpecies>
        <listOfParameters><parameter id="n" value="4"/></listOfParameters>
        <listOfReactions>
          <reaction id="r">
            <listOfReactants><speciesReference species="X"/></listOfReactants>
            <listOfProducts>
              <speciesReference species="Y"><stoichiometryMath>{Math("(+ n 1)")}</stoichiometryMath></speciesReference>
            </listOfProducts>
            <kineticLaw>
              {Math("(* k X Y)")}<listOfParameters><parameter id="k" value="3"/></listOfParameters>
            </kineticLaw>
          </reaction>
        </listOfReactions>
        <listOfEvents>
          <event>
            <trigger>{Math("(gt Y 0)")}</trigger>
            <listOfEventAssignments><eventAssignment variable="Y">{Math("0")}</eventAssignment></listOfEventAssignments>
          </event>
        </listOfEvents>
        """,
        "xmlns=\"http://www.sbml.org/sbml/level2/version4\" level=\"2\" version=\"4\"");

    /// <summary>The body starts on line 4.</summary>
    public static string Document(
        string body,
        string root = "xmlns=\"http://www.sbml.org/sbml/level3/version2/core\" level=\"3\" version=\"2\"") =>
        $"<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
        + $"<sbml {root}>\n<model id=\"sample\">\n{body}\n</model>\n</sbml>\n";

    /// <summary>MathML from prefix notation, in which XML may stand as it is.</summary>
    public static string Math(string prefix)
    {
        var tokens = new Queue<string>(
            Regex.Matches(prefix, @"<(\w+)[^>]*?(/>|>.*?</\1>)|[()]|[^\s()]+").Select(match => match.Value));
        return $"<math xmlns=\"http://www.w3.org/1998/Math/MathML\">{Next(tokens)}</math>";
    }

    private static string Next(Queue<string> tokens)
    {
        var token = tokens.Dequeue();
        if (token != "(")
        {
            return token[0] == '<' ? token
                : token == "time"
                    ? "<csymbol encoding=\"text\" definitionURL=\"http://www.sbml.org/sbml/symbols/time\"> t </csymbol>"
                : char.IsLetter(token[0]) ? $"<ci> {token} </ci>"
                : $"<cn> {token} </cn>";
        }

        var (head, parts) = (tokens.Dequeue(), new List<string>());
        while (tokens.Peek() != ")")
        {
            parts.Add(Next(tokens));
        }

        tokens.Dequeue();
        var inside = string.Concat(parts);
        return head switch
        {
            "lambda" =>
                $"<lambda>{string.Concat(parts[..^1].Select(name => $"<bvar>{name}</bvar>"))}{parts[^1]}</lambda>",
            "piecewise" or "piece" or "otherwise" or "degree" or "logbase" or "semantics" =>
                $"<{head}>{inside}</{head}>",
            "+" or "-" or "*" or "/" =>
                $"<apply><{head switch { "+" => "plus", "-" => "minus", "*" => "times", _ => "divide" }}/>"
                + $"{inside}</apply>",
            "hill" or "square" or ['f', >= '0' and <= '9', ..] => $"<apply><ci>{head}</ci>{inside}</apply>",
            ['<', ..] => $"<apply>{head}{inside}</apply>",
            _ => $"<apply><{head}/>{inside}</apply>",
        };
    }
}
