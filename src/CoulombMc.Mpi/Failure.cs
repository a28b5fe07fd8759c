namespace CoulombMc.Mpi;

/// <summary>What the user is told of an exception.</summary>
internal sealed record Failure(string Message, bool IsBadInput)
{
    public RunEnd End() => IsBadInput ? RunEnd.BadInput : RunEnd.Failed;

    public static Failure From(Exception exception) =>
        exception switch
        {
            WorkerFailedException remote => remote.Failure,
            AggregateException { InnerException: { } inner } => From(inner),
            BadInputException { Key: { } key } => new($"{key}: {exception.Message}", IsBadInput: true),
            BadInputException => new(exception.Message, IsBadInput: true),
            IOException or UnauthorizedAccessException => new(exception.Message, IsBadInput: false),
            OutOfMemoryException => new("The program ran out of memory.", IsBadInput: false),
            // Anything else is a defect of the program, and the stack trace is what a report of it needs.
            _ => new($"Internal error. {exception}", IsBadInput: false),
        };
}

/// <summary>Carries a worker's failure through the coordinator.</summary>
internal sealed class WorkerFailedException(Failure failure) : Exception(failure.Message)
{
    public Failure Failure { get; } = failure;
}
