using System.CommandLine;
using KzActors.Cli.Shell;
using KzActors.Cluster.Transport;

namespace KzActors.Cli.Commands;

internal static class KeygenCommand
{
    public static Command Create()
    {
        var file = new Argument<string>("FILE") { Description = "Where to write the key. It must not exist yet." };
        var command = new Command("keygen", "Make the key that the nodes of a cluster share.") { file };
        command.SetAction(Call.Action(call =>
        {
            string path = call.Value(file);
            Write(path, ClusterKey.Generate());
            call.Output.WriteLine($"Wrote {path}. Keep it private, and give it to every node with --key.");
            return ExitCode.Finished;
        }));
        return command;
    }

    private static void Write(string path, ClusterKey key)
    {
        var options = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write };
        if (!OperatingSystem.IsWindows())
        {
            options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        }

        StreamWriter writer;
        try
        {
            writer = new StreamWriter(path, options);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new CommandException(Path.Exists(path)
                ? $"{path} exists, and a key is never overwritten. Choose another name, or delete it first."
                : $"Cannot write '{path}': {failure.Message}");
        }

        using (writer)
        {
            writer.Write(key.Text);
        }
    }
}
