using System.Xml;
using System.Xml.Linq;

namespace FsoLink.Runtime.Reporting;

/// <summary>One thing that a run was to do. It passed if it has no failure.</summary>
[Experimental("FsoLinkInternal")]
public sealed record Verdict(string Name, string? Failure);

/// <summary>A run's verdicts as JUnit XML, which any CI server shows.</summary>
[Experimental("FsoLinkInternal")]
public static class JUnitReport
{
    /// <summary>A fault is an error, as opposed to a failure: the bench broke, so the link was not judged.</summary>
    public static string ToXml(string profile, IReadOnlyList<Verdict> verdicts, Exception? fault, LinkReport? report)
    {
        XElement Case(string name, string outcome, string? message) =>
            new(
                "testcase",
                new XAttribute("classname", "fsolink." + profile),
                new XAttribute("name", Legal(name)),
                message is null ? null : new XElement(outcome, new XAttribute("message", Legal(message)))
            );
        var suite = new XElement(
            "testsuite",
            new XAttribute("name", "fsolink." + profile),
            new XAttribute("tests", verdicts.Count + 1),
            new XAttribute("failures", verdicts.Count(verdict => verdict.Failure is not null)),
            new XAttribute("errors", fault is null ? 0 : 1),
            new XAttribute("time", Math.Round(report?.SignalSeconds ?? 0, 3)),
            new XElement(
                "properties",
                LinkReport.Figures.Select(figure =>
                    report is not null && figure.Read(report) is { } value
                        ? new XElement("property", new XAttribute("name", figure.Name), new XAttribute("value", value))
                        : null
                )
            ),
            Case("the bench runs", "error", fault?.Message),
            verdicts.Select(verdict => Case(verdict.Name, "failure", verdict.Failure))
        );
        return $"<?xml version=\"1.0\" encoding=\"utf-8\"?>\n{new XElement("testsuites", suite)}\n";
    }

    private static string Legal(string text) =>
        string.Concat(text.Select(letter => XmlConvert.IsXmlChar(letter) ? letter : '?'));
}
