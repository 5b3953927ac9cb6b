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
    private const string Template = "{UtcTimestamp:yyyy-MM-ddTHH:mm:ss.fffZ} {Level:u3} {Message:lj}{NewLine}{Exception}";

    private readonly Lock gate = new();
    private readonly Action<string>? say;
    private Logger? file;

    public RunLog(Action<string>? say = null)
    {
        this.say = say;
        Logger = new LoggerConfiguration().MinimumLevel.Debug().WriteTo.Sink(this).CreateLogger();
    }

    public ILogger Logger { get; }

    /// <summary>Appends to <paramref name="path"/> from now on, in place of any earlier file.</summary>
    public void WriteTo(string path)
    {
        lock (gate)
        {
            file?.Dispose();
            file = new LoggerConfiguration()
                .MinimumLevel.Debug()
                .WriteTo.File(path, outputTemplate: Template, formatProvider: CultureInfo.InvariantCulture)
                .CreateLogger();
        }
    }

    public void Emit(LogEvent logEvent)
    {
        lock (gate)
        {
            file?.Write(logEvent);
        }

        if (say is not null && logEvent.Level >= LogEventLevel.Information)
        {
            using var line = new StringWriter(CultureInfo.InvariantCulture);
            new Serilog.Formatting.Display.MessageTemplateTextFormatter("{Message:lj}", CultureInfo.InvariantCulture)
                .Format(logEvent, line);
            say(line.ToString());
        }
    }

    /// <summary>Closes the file. The logger stays usable.</summary>
    public void Dispose()
    {
        lock (gate)
        {
            file?.Dispose();
            file = null;
        }
    }
}
