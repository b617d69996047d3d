// Plain CommonJS that is shipped as it is. Bundlers and file tracers follow only a literal `require`, and they
// forgive a missing package only when a `try` stands right around it.

exports.libsql = () => {
  try {
    return { driver: require("libsql") };
  } catch (error) {
    return { error };
  }
};

exports.pg = () => {
  try {
    return { driver: require("pg") };
  } catch (error) {
    return { error };
  }
};
