/** The TDengine whose SQL and protocols Tidegate speaks. Clients choose what to send by this number. */
export const TDENGINE_VERSION = '3.3.5.8';
