// A key from a passkey, by WebAuthn's PRF extension. No server takes part, so the challenge is never checked.

const random = () => crypto.getRandomValues(new Uint8Array(16));

/** @param {string} salt */
const prf = (salt) => ({ prf: { eval: { first: new TextEncoder().encode(salt) } } });

/** @param {Credential | null} credential */
function output(credential) {
  const first = /** @type {PublicKeyCredential} */ (credential).getClientExtensionResults().prf?.results?.first;
  return first && new Uint8Array(/** @type {ArrayBuffer} */ (first));
}

export const hasPasskeys = () => "PublicKeyCredential" in globalThis;

/**
 * @param {Uint8Array<ArrayBuffer>} id
 * @param {string} salt
 */
export async function usePasskey(id, salt) {
  const allowCredentials = [{ id, type: /** @type {const} */ ("public-key") }];
  return output(await navigator.credentials.get({ publicKey: { challenge: random(), allowCredentials, userVerification: "required", extensions: prf(salt) } }));
}

/**
 * Gives the new credential's id, and its output unless the authenticator has no PRF.
 * @param {string} name
 * @param {string} salt
 */
export async function createPasskey(name, salt) {
  const created = await navigator.credentials.create({
    publicKey: {
      challenge: random(),
      rp: { name: "Sealmark" },
      user: { id: random(), name, displayName: name },
      pubKeyCredParams: [-8, -7, -257].map((alg) => ({ type: "public-key", alg })),
      authenticatorSelection: { residentKey: "preferred", userVerification: "required" },
      extensions: prf(salt),
    },
  });
  const credential = /** @type {PublicKeyCredential} */ (created);
  // Some authenticators give an output only when they are used, not when they create.
  const later = () => (credential.getClientExtensionResults().prf?.enabled ? usePasskey(new Uint8Array(credential.rawId), salt) : undefined);
  return [credential.id, output(credential) ?? (await later())];
}
