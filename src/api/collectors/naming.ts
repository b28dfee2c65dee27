/** The settings that name what points create. */
export interface NamingSettings {
  /** The tag whose value names the subtable. */
  readonly smlChildTableName?: string | undefined;
  /** What stands between the tags' values in a subtable's name. */
  readonly smlAutoChildTableNameDelimiter?: string | undefined;
  readonly smlTagName: string;
  readonly smlTsDefaultName: string;
}

/** A request's own `table_name_key` beats both settings for the names of subtables. */
export function namingOf(settings: NamingSettings, tableNameKey: string | undefined): NamingSettings {
  if (!tableNameKey) return settings;
  const { smlTagName, smlTsDefaultName } = settings;
  return { smlChildTableName: tableNameKey, smlTagName, smlTsDefaultName };
}
