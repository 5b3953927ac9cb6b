namespace KzActors.Configuration.Text;

/// <summary>Counts something as a file is read, so that the file is refused as soon as it passes a limit.</summary>
/// <param name="what">In the plural.</param>
internal sealed class Budget(int limit, string what)
{
    private long _spent;

    public static Budget OfTerms() => new(Limits.Terms, "terms in expressions");

    public void Spend(long amount, Origin at)
    {
        if ((_spent += amount) > limit)
        {
            throw at.Error($"there are more {what} than the limit of {limit:N0}.");
        }
    }
}
