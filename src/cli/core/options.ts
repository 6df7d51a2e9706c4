/** An option. Its key is the flag in camel case: `keepAccess` is `--keep-access`. */
export interface OptionSpec {
  help: string;
  /** The placeholder for its value, such as `FILE`. Without one the option is a switch. */
  value?: string;
  choices?: readonly string[];
  /** May be given several times. Any other option with a value is refused when repeated. */
  repeatable?: true;
  short?: string;
}

export type OptionSpecs = Readonly<Record<string, OptionSpec>>;

type ValueOf<Spec extends OptionSpec> = Spec extends { choices: readonly (infer Choice)[] }
  ? Choice
  : string;

export type OptionValues<Specs extends OptionSpecs> = {
  [Key in keyof Specs]: Specs[Key] extends { repeatable: true }
    ? ValueOf<Specs[Key]>[]
    : Specs[Key] extends { value: string }
      ? ValueOf<Specs[Key]> | undefined
      : boolean;
};
