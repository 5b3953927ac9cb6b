using KzActors.Configuration.Text;

namespace KzActors.Configuration.Formulas;

internal static class Dependencies
{
    /// <summary>
    /// The names, each after those that it needs; a cycle is refused. It keeps its own stack, as chains can be long.
    /// </summary>
    public static List<string> Order(
        IEnumerable<string> names, Func<string, IEnumerable<string>> needs, Func<string, Origin> origin)
    {
        var order = new List<string>();
        var finished = new Dictionary<string, bool>(Names.Comparer);
        var path = new Stack<Visit>();
        path.Push(new Visit("", new Queue<string>(names)));
        while (path.TryPeek(out var top))
        {
            if (!top.Needs.TryDequeue(out var next))
            {
                finished[path.Pop().Name] = true;
                order.Add(top.Name);
            }
            else if (finished.TryAdd(next, false))
            {
                path.Push(new Visit(next, new Queue<string>(needs(next))));
            }
            else if (!finished[next])
            {
                var cycle = path.Reverse().Select(step => step.Name)
                    .SkipWhile(name => !Names.Comparer.Equals(name, next));
                throw origin(next).Error($"a cycle of definitions: {string.Join(" -> ", cycle.Append(next))}.");
            }
        }

        return order[..^1];
    }

    private sealed record Visit(string Name, Queue<string> Needs);
}
