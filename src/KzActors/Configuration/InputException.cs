namespace KzActors;

/// <summary>
/// A mistake in a sweep, a model or an option. The message is ready to print: it gives the cause and, for a mistake in
/// a file, the file, the line number and the line.
/// </summary>
public sealed class InputException : Exception
{
    internal InputException(string message, Exception? cause = null)
        : base(message, cause)
    {
    }
}
