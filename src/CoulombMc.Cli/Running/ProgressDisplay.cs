namespace CoulombMc.Cli.Running;

/// <summary>
/// Lines of log, and on a terminal one line of progress below them. It redraws with a carriage return alone: under a
/// launcher a rank cannot ask the terminal what it understands.
/// </summary>
internal sealed class ProgressDisplay(TextWriter writer, bool isTerminal)
{
    private const int Width = 79,
        BarWidth = 20;

    private readonly Lock _gate = new();
    private bool _isDrawn;

    public bool IsTerminal => isTerminal;

    public void WriteLine(string line)
    {
        lock (_gate)
        {
            Erase();
            writer.WriteLine(line);
        }
    }

    public void Draw(double fraction, string text)
    {
        if (!isTerminal)
            return;
        string bar = new string('█', (int)(fraction * BarWidth)).PadRight(BarWidth, '░');
        lock (_gate)
        {
            writer.Write('\r' + $"{bar} {text}".PadRight(Width)[..Width]);
            _isDrawn = true;
        }
    }

    public void Erase()
    {
        lock (_gate)
        {
            if (_isDrawn)
                writer.Write($"\r{"",Width}\r");
            _isDrawn = false;
        }
    }
}
