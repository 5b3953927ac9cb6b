using KzActors.Arithmetic;

namespace KzActors.Expressions;

/// <summary>Bounds one expression over boxes of its inputs. The expression must be interned.</summary>
internal sealed class Enclosure
{
    private readonly Expr[] _nodes;

    /// <summary>
    /// Nodes where an infinity could be turned back into a number, as in 1 / (1 + K / A). Anywhere else a division by
    /// zero is either guarded by an if or a fault, so the bound may leave it out.
    /// </summary>
    private readonly HashSet<Expr> _forgiving;

    /// <summary>Not rearranged, because a last bit could tip a comparison or a floor.</summary>
    private readonly HashSet<Expr> _delicate;

    public Enclosure(Expr expression)
    {
        _delicate = expression.Delicate();
        _nodes = [.. expression.Nodes()];
        _forgiving = expression.Below((call, position) => call.Operator switch
        {
            Operator.Add or Operator.Subtract or Operator.Multiply
                or Operator.Negate or Operator.Abs or Operator.Sqrt => false,
            Operator.Divide => position == 1,
            Operator.If => position == 0,
            Operator.Power => position == 1 || call.Arguments[1] is not Constant { Value: > 0 },
            _ => true,
        });
    }

    /// <param name="given">The range of every leaf but the constants. It may also give that of a larger part.</param>
    public Interval Over(Func<Expr, Interval?> given)
    {
        var ranges = new Dictionary<Expr, Interval>(_nodes.Length);
        foreach (var node in _nodes)
        {
            ranges[node] = node is Constant constant
                ? Interval.Of(constant.Value)
                : given(node) ?? Of((Call)node, ranges);
        }

        return ranges[_nodes[^1]];
    }

    private Interval Of(Call call, Dictionary<Expr, Interval> ranges)
    {
        var plain = Interval.Apply(call.Operator, [.. call.Arguments.Select(argument => ranges[argument])]);
        if (call.Operator == Operator.Add && !_delicate.Contains(call))
        {
            var (a, b) = (ranges[call.Arguments[0]], ranges[call.Arguments[1]]);
            return plain with { Low = Lane.Fused(a.Low, b.Low), High = Lane.Fused(a.High, b.High) };
        }

        if (call.Operator is not (Operator.Divide or Operator.Multiply) || plain.IsPoint || _delicate.Contains(call))
        {
            return plain;
        }

        var (factors, divisors) = call.Quotient();
        List<Interval> shares = [];
        foreach (var divisor in divisors.ToArray())
        {
            var terms = divisor.Terms();
            if (!ranges[divisor].IsPoint && terms.TrueForAll(term => ranges[term].IsNonNegative)
                && terms.Find(factors.Contains) is { } part)
            {
                factors.Remove(part);
                divisors.Remove(divisor);
                terms.Remove(part);
                var total = terms.Aggregate(Interval.Of(0), (sum, term) => sum + ranges[term]);
                shares.Add(Interval.Share(ranges[part], total));
            }
        }

        bool skipZero = !_forgiving.Contains(call);
        if (shares.Count > 0)
        {
            var product = factors.Select(factor => ranges[factor]).Concat(shares).Aggregate((a, b) => a * b);
            return divisors.Aggregate(
                product, (rest, divisor) => rest.Over(ranges[divisor], skipZero && call.Arguments[1] == divisor));
        }

        return call.Operator == Operator.Divide
            ? ranges[call.Arguments[0]].Over(ranges[call.Arguments[1]], skipZero)
            : plain;
    }
}
