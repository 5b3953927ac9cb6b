namespace KzActors.Theory;

/// <summary>A value, or the reason that there is none, as a lower-case clause for users to read.</summary>
internal readonly record struct Maybe<T>(T? Value, string? Reason)
    where T : class
{
    public static implicit operator Maybe<T>(T value) => new(value, null);

    public static implicit operator Maybe<T>(string reason) => new(null, reason);
}
