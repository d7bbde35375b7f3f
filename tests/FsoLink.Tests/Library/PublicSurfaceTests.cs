using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Runtime.CompilerServices;

namespace FsoLink.Tests.Library;

public sealed class PublicSurfaceTests
{
    private const BindingFlags Declared =
        BindingFlags.Public
        | BindingFlags.NonPublic
        | BindingFlags.Instance
        | BindingFlags.Static
        | BindingFlags.DeclaredOnly;

    public static TheoryData<string> Projects =>
        ["Dsp", "Coding", "Optics", "Modem", "Captures", "Hardware", "Runtime", "Experiments"];

    [Theory]
    [MemberData(nameof(Projects))]
    public void OnlyTheTestsSeeAProjectsInternals(string project) =>
        Assert.Equal(
            ["FsoLink.Benchmarks", "FsoLink.Fuzz", "FsoLink.Tests"],
            Load(project)
                .GetCustomAttributes<InternalsVisibleToAttribute>()
                .Select(friend => friend.AssemblyName)
                .Order()
        );

    [Theory]
    [MemberData(nameof(Projects))]
    public void WhatIsPromisedIsListedAndDocumented(string project)
    {
        string folder = Path.Combine(Repository.Root, "src", $"FsoLink.{project}");
        string listed = string.Concat(Directory.GetFiles(folder, "PublicAPI.*.txt").Select(File.ReadAllText));
        string documented = File.ReadAllText(Path.ChangeExtension(Load(project).Location, ".xml"));
        MemberInfo[] promised = [.. Promised(project)];

        Assert.NotEmpty(promised);
        Assert.All(promised, member =>
        {
            Type type = member as Type ?? member.DeclaringType!;
            string name = member is Type or ConstructorInfo ? "" : $@"\.{member.Name}";
            Assert.Matches($@"{type.FullName!.Split('`')[0]}(<T>)?{name}\b", listed);
            Assert.Matches($@"name="".:{type.FullName}{name}\b", documented);
        });
    }

    [Theory]
    [MemberData(nameof(Projects))]
    public void NothingPromisedRestsOnWhatIsNot(string project)
    {
        static IEnumerable<Type> Parts(Type type) =>
            type.HasElementType
                ? Parts(type.GetElementType()!)
                : type.GetGenericArguments().SelectMany(Parts).Append(type);

        static IEnumerable<Type> Signature(MemberInfo member) =>
            member switch
            {
                MethodInfo method => [method.ReturnType, .. method.GetParameters().Select(each => each.ParameterType)],
                ConstructorInfo constructor => constructor.GetParameters().Select(each => each.ParameterType),
                PropertyInfo property => [property.PropertyType],
                _ => [],
            };

        Assert.DoesNotContain(Promised(project), member => Signature(member).SelectMany(Parts).Any(IsMarked));
    }

    private static Assembly Load(string project) => Assembly.Load($"FsoLink.{project}");

    private static bool IsMarked(MemberInfo member) =>
        member.IsDefined(typeof(ExperimentalAttribute))
        || (member is Type { IsGenericParameter: false, DeclaringType: { } outer } && IsMarked(outer));

    private static IEnumerable<MemberInfo> Promised(string project) =>
        Load(project)
            .GetExportedTypes()
            .Where(type => !IsMarked(type))
            .SelectMany(type =>
                type.IsSubclassOf(typeof(Delegate))
                    ? [type]
                    : type.GetMembers(Declared).Where(IsWrittenAndVisible).Append(type)
            )
            .Where(member => !IsMarked(member));

    private static bool IsWrittenAndVisible(MemberInfo member) =>
        !member.IsDefined(typeof(CompilerGeneratedAttribute))
        && member switch
        {
            MethodInfo { IsSpecialName: true } or FieldInfo { IsSpecialName: true } => false,
            MethodBase method => method.IsPublic || method.IsFamily,
            PropertyInfo property => property.GetMethod?.IsPublic == true,
            FieldInfo field => field.IsPublic,
            _ => false,
        };
}
