/** A reason that a command cannot go on, which its user can put right. It is shown without a stack. */
export class ToolFailure extends Error {}
