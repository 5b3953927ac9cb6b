using System.Globalization;
using Serilog;
using Serilog.Core;
using Serilog.Events;

namespace KzActors.Storage;

/// <summary>
/// A process's log. Everything goes to the run.log of the run in hand; Information and above is also said to the user.
/// </summary>
internal sealed class RunLog : ILogEventSink, IDisposable
{
    private const string Template =
        "{UtcTimestamp:yyyy-MM-ddTHH:mm:ss.fffZ} {Level:u3} {Message:lj}{NewLine}{Exception}";

    private readonly Lock _gate = new();
    private readonly Action<string>? _say;
    private Logger? _file;

    public RunLog(Action<string>? say = null)
    {
        _say = say;
        Logger = new LoggerConfiguration().MinimumLevel.Debug().WriteTo.Sink(this).CreateLogger();
    }

    public ILogger Logger { get; }

    /// <summary>Appends to <paramref name="path"/> from now on, in place of any earlier file.</summary>
    public void WriteTo(string path)
    {
        lock (_gate)
        {
            _file?.Dispose();
            _file = new LoggerConfiguration()
                .MinimumLevel.Debug()
                .WriteTo.File(path, outputTemplate: Template, formatProvider: CultureInfo.InvariantCulture)
                .CreateLogger();
        }
    }

    public void Emit(LogEvent logEvent)
    {
        lock (_gate)
        {
            _file?.Write(logEvent);
        }

        if (_say is not null && logEvent.Level >= LogEventLevel.Information)
        {
            using var line = new StringWriter(CultureInfo.InvariantCulture);
            new Serilog.Formatting.Display.MessageTemplateTextFormatter("{Message:lj}", CultureInfo.InvariantCulture)
                .Format(logEvent, line);
            _say(line.ToString());
        }
    }

    /// <summary>Closes the file. The logger stays usable.</summary>
    public void Dispose()
    {
        lock (_gate)
        {
            _file?.Dispose();
            _file = null;
        }
    }
}
