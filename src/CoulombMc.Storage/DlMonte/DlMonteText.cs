using CoulombMc.Storage.Text;

namespace CoulombMc.Storage.DlMonte;

/// <summary>What the readers of FIELD and CONTROL share.</summary>
internal static class DlMonteText
{
    /// <summary>The first line is a title, whatever it says. If that is blank, the next is one too unless it looks like content.</summary>
    /// <returns>Whether a line below the first was taken for the title.</returns>
    public static bool SkipTitle(LineReader lines, params string[] keywords)
    {
        if (!lines.NextLine() || lines.Count > 0 || !lines.Next())
            return false;
        bool isContent = (lines.Count == 2 && lines.IsNumber(1)) || keywords.Any(keyword => lines.Is(0, keyword));
        if (isContent)
            lines.Hold();
        return !isContent;
    }

    public static double Positive(LineReader lines, int field, string what) =>
        lines.Real(field, what) is var value and > 0 ? value : throw lines.Error($"{what} must be positive");

    public static long Count(LineReader lines, int field, string what, long least = 0) =>
        lines.Whole(field, what) is var value && value >= least ? value : throw lines.Error($"{what} must be at least {least}");
}
