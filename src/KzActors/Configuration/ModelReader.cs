using KzActors.Configuration.Formulas;
using KzActors.Configuration.Hocon;
using KzActors.Configuration.Sbml;
using KzActors.Configuration.Text;

namespace KzActors.Configuration;

/// <summary>Reads what a sweep's <c>model</c> key gives: a block, a built-in name, or a HOCON or SBML file.</summary>
internal static class ModelReader
{
    private static readonly string[] Keys =
    [
        "name", "parameters", "let", "species", "variables", "reactions", "events", "outputs", "order-parameter",
        "control", "time",
    ];

    public static ModelDraft Read(Setting model)
    {
        if (model.IsBlock)
        {
            return ReadBlock(model, "model");
        }

        var text = model.Text("a built-in model's name, a file or a block");
        if (BuiltIn.ModelNames.FirstOrDefault(model.Is) is { } builtIn)
        {
            return ReadFile(new Source($"{builtIn}.conf (built in)", BuiltIn.Model(builtIn)), builtIn);
        }

        var path = model.Origin.Source.Locate(text);
        if (!File.Exists(path) && model.Origin.Source.Locate(Typography.Plain(text).Replace('\\', '/')) is var tidied
            && File.Exists(tidied))
        {
            path = tidied;
        }

        return !File.Exists(path) && text.IndexOfAny(['.', '/', '\\']) < 0
            ? throw model.Error(
                $"'{text}' is neither a built-in model nor a file.{Spelling.Hint(text, BuiltIn.ModelNames)}")
            : ReadFile(Source.Load(path, model.Origin), Path.GetFileNameWithoutExtension(path));
    }

    /// <summary>A model file holds SBML, a <c>model { }</c> block, or just that block's contents.</summary>
    private static ModelDraft ReadFile(Source source, string name)
    {
        if (source.IsXml)
        {
            return SbmlReader.Read(source, name);
        }

        var root = HoconDocument.Read(source);
        return ReadBlock(root.Peek("model") is null ? root : root.Block("model").Required("model"), name);
    }

    /// <summary>Lays a <c>time</c> block over earlier settings. Either of end and limit replaces the other.</summary>
    public static TimeDraft ReadTime(Setting? setting, TimeDraft earlier)
    {
        if (setting?.Block("start", "end", "limit", "sample") is not { } time)
        {
            return earlier;
        }

        var last = (time["end"], time["limit"]) switch
        {
            ({ } end, { } limit) when end.Origin.Source.IsOption == limit.Origin.Source.IsOption => throw limit.Error(
                $"time has both end and limit. Keep end to run exactly that far, or limit to stop at freeze-out."),
            (_, { Origin.Source.IsOption: true } limit) => limit,
            var (end, limit) => end ?? limit,
        };
        return new TimeDraft(
            Optional(time["start"]) ?? earlier.Start,
            Optional(last) ?? earlier.End,
            Optional(time["sample"]) ?? earlier.Sample,
            last is null ? earlier.IsLimit : last == time["limit"]);
    }

    public static Formula? Optional(Setting? setting) => setting is null ? null : Formula.Read(setting);

    /// <summary>The setting's key, once it is known to be a name that the model can still give out.</summary>
    public static string NewName(Setting setting, ModelDraft model) =>
        !Names.IsValid(setting.Key) ? throw setting.Error(
            $"'{setting.Key}' cannot be a name: use letters, digits and _, and do not start with a digit.")
        : model.KindOf(setting.Key) is { } kind ? throw setting.Error($"'{setting.Key}' is already {kind}.")
        : setting.Key;

    private static ModelDraft ReadBlock(Setting setting, string defaultName)
    {
        var block = setting.Block(Keys);
        var model = new ModelDraft(block["name"]?.Text() ?? defaultName, setting.Origin)
        {
            OrderParameter = Optional(block["order-parameter"]),
            Control = Optional(block["control"]),
            Time = ReadTime(block["time"], new TimeDraft()),
        };
        block.Named("parameters").ForEach(entry => model.Parameters[NewName(entry, model)] = Formula.Read(entry));
        block.Named("let").ForEach(entry => model.Lets[NewName(entry, model)] = Formula.Read(entry));
        block.Named("outputs").ForEach(entry => model.Outputs[NewName(entry, model)] = Formula.Read(entry));
        block.Named("species").ForEach(entry => model.Species[NewName(entry, model)] = ReadSpecies(entry));
        block.Named("variables").ForEach(entry => model.Species[NewName(entry, model)] =
            new SpeciesDraft(Formula.Read(entry.Block("initial").Required("initial"))) { IsCount = false });
        model.Reactions.AddRange(block.Named("reactions").Select(ReadReaction));
        model.Events.AddRange(block.Named("events").Select(ReadEvent));
        return model;
    }

    private static SpeciesDraft ReadSpecies(Setting setting)
    {
        var species = setting.Block("initial", "hop");
        var initial = Optional(species["initial"]) ?? new Formula(0, setting.Origin);
        return new SpeciesDraft(initial, Optional(species["hop"]));
    }

    private static ReactionDraft ReadReaction(Setting setting)
    {
        var reaction = setting.Once("rate").Block("change", "rate");
        return new ReactionDraft(
            setting.Key, Targets(reaction.Required("change")), Formula.Read(reaction.Required("rate")));
    }

    private static EventDraft ReadEvent(Setting setting)
    {
        var block = setting.Once("when").Block("when", "set", "at-start");
        return new EventDraft(
            setting.Key, Formula.Read(block.Required("when")), Targets(block.Required("set")),
                block["at-start"]?.Boolean() ?? true);
    }

    private static List<TargetDraft> Targets(Setting setting) => setting.Named() is { Count: > 0 } entries
        ? [.. entries.Select(entry => new TargetDraft(entry.Key, Formula.Read(entry.Once())))]
        : throw setting.Error($"{setting.Path} names no species.");
}
